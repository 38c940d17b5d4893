// The memory that the race check's notes are cut from. It takes huge pages: with the heap's, checking a gather spends
// most of its time on page faults and TLB misses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <new>

#include "memory/backing.hpp"

namespace scoria::memory {

// One thread at a time uses it.
class Arena {
 public:
  // Bytes of any value, aligned to their size or to a cache line. There are at most 64 KiB of them.
  // Throws OutOfMemory, also if the machine has too little left to commit them.
  std::byte* take(uint64_t sizeBytes);

  template <class Item>
  Item& make() {
    return *new (take(sizeof(Item))) Item;
  }

  // Both take everything back. The first keeps the pages.
  void rewind() noexcept { slab_ = usedBytes_ = 0; }
  void release() noexcept;

 private:
  std::deque<Backing> slabs_;
  size_t slab_ = 0;
  uint64_t usedBytes_ = 0;  // of that slab
};

}  // namespace scoria::memory
