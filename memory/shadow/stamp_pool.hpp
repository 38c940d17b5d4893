// The arrays of shadow memory.
#pragma once

#include <array>
#include <cstdint>

#include "memory/shadow/arena.hpp"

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
  Arena arena_;
  std::array<Stamp*, 13> free_{};  // lists for each power of two, linked through their first elements
  uint64_t takenBytes_ = 0;
};

}  // namespace scoria::memory
