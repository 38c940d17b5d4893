// Machine code by cache key, in memory, and its stored form: the part of a VkPipelineCache after the API's header.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

using CachedCode = std::shared_ptr<const std::vector<std::byte>>;

// Safe to use from several threads. Code is not checked here: restoreKernel refuses what is damaged.
class CodeStore {
 public:
  CachedCode find(const Digest& key) const;  // null if absent
  void store(const Digest& key, std::span<const std::byte> code);
  void merge(const CodeStore& other);

  // Adds the entries up to the first that is cut short.
  void deserialize(std::span<const std::byte> bytes);
  // Code arrives in the background, so a `serialize` that has exactly this room writes what there is now.
  size_t serializedBytes();

  struct Written {
    size_t sizeBytes = 0;
    bool complete = true;
  };
  // Writes the whole entries that fit.
  Written serialize(std::span<std::byte> out);

 private:
  mutable std::mutex mutex_;
  std::map<Digest, CachedCode> entries_;
  std::map<Digest, CachedCode> measured_;
  size_t measuredBytes_ = 0;
};

}  // namespace scoria::runtime
