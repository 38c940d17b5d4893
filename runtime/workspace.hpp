// One thread's working memory: shared variables, private arrays and the values saved at barriers.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "abi/frame.hpp"

namespace scoria::runtime {

struct CallLevel;

struct FilledBinding {
  ImageBinding* binding = nullptr;
  uint32_t site = 0;  // as in a hint
};

// It grows to fit the programs that run in it.
class Workspace {
 public:
  Workspace() = default;
  ~Workspace() { release(); }
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  // Both throw std::bad_alloc.
  Frame& frame(uint64_t neededBytes);
  ImageBinding* imageBindings(uint32_t count);

  std::vector<FilledBinding> filledBindings;           // all others are empty
  std::vector<std::shared_ptr<CallLevel>> callLevels;  // for the shaders of a trace

 private:
  void release();

  Frame* start_ = nullptr;
  uint64_t sizeBytes_ = 0;
  std::vector<ImageBinding> imageBindings_;
};

}  // namespace scoria::runtime
