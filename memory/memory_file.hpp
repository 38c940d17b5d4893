// A file that has no name and lives in memory, for pages that are mapped more than once or by another process.
#pragma once

#include <cstdint>
#include <memory>

#include "memory/backing.hpp"

namespace scoria::memory {

class MemoryFile {
 public:
  // It is all zeros. `label` shows in /proc. Throws OutOfMemory.
  MemoryFile(const char* label, uint64_t sizeBytes);
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  int descriptor() const { return descriptor_; }

  // The whole file, for reading and writing. The pages may outlive it. Throws OutOfMemory.
  std::shared_ptr<Backing> map() const;

 private:
  uint64_t sizeBytes_;
  int descriptor_ = -1;
};

}  // namespace scoria::memory
