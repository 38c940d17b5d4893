// The arrays of shadow memory. They are cut from huge pages: with the heap's, the race check of a gather spends most of
// its time on page faults and TLB misses.
#pragma once

#include <array>
#include <cstdint>
#include <deque>

#include "memory/backing.hpp"

namespace scoria::memory {

// One access, in a form that the race detector chooses. Later accesses have greater stamps, and zero means none.
// Adding one gives the same access by the next invocation.
using Stamp = uint64_t;

class StampPool {
 public:
  // Gives `count` zeros. That is a power of two, and at most kPageBytes. Throws OutOfMemory.
  Stamp* take(uint64_t count);
  void giveBack(Stamp* stamps, uint64_t count) noexcept;

  uint64_t takenBytes() const { return takenBytes_; }

 private:
  std::deque<Backing> slabs_;
  uint64_t usedBytes_ = 0;         // of the last slab
  std::array<Stamp*, 13> free_{};  // lists for each power of two, linked through their first elements
  uint64_t takenBytes_ = 0;
};

}  // namespace scoria::memory
