// The host pages of a device's memory objects. Blocks are cut from a few large mappings, and freed ones are reused.
//
// A mapping for each block would use up the 65,530 that a process may have, and would cost a page fault for every
// 4 KiB of every new block, which takes twenty times as long as clearing it.
#pragma once

#include <cstdint>
#include <memory>

#include "memory/backing.hpp"

namespace scoria::memory {

// Any thread may use it, and its blocks may outlive it.
class PagePool {
 public:
  static constexpr uint64_t kLargestPooledBytes = uint64_t{32} << 20;
  // Smaller blocks are committed a page at a time, and others a huge page at a time where the host allows.
  static constexpr uint64_t kSmallestDenseBytes = uint64_t{128} << 10;
  // For each of those two kinds, freed pages go back to the host when they come to more than this.
  static constexpr uint64_t kMostSpareBytes = uint64_t{64} << 20;

  PagePool();

  // Page-aligned zeros. Throws OutOfMemory.
  std::shared_ptr<Backing> take(uint64_t sizeBytes) const;

 private:
  class Arena;
  struct Block;

  std::shared_ptr<Arena> sparse_;
  std::shared_ptr<Arena> dense_;
};

}  // namespace scoria::memory
