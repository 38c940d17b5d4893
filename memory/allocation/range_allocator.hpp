// Gives out the units of one heap so that bad pointers miss: ranges lie far apart while there is room, and a freed
// range comes back as late as possible. The result depends only on the order of the calls.
#pragma once

#include <cstdint>
#include <optional>

#include "memory/allocation/range_set.hpp"

namespace scoria::memory {

class RangeAllocator {
 public:
  // Unless the heap is otherwise full, a freed range is not given out until this many more have been freed.
  static constexpr uint64_t kQuarantine = 65536;
  // allocate() never begins a range at a multiple of this. In granules it is 4 GiB, so that an address that has been
  // cut to 32 bits does not look like null.
  static constexpr uint64_t kAvoidedMultiple = 256;

  explicit RangeAllocator(Range heap);

  std::optional<Range> allocate(uint64_t length);
  // A range with `lead` units before a multiple of kAvoidedMultiple. Each multiple is offered once. With
  // `sparesUpperHalf`, those of the heap's upper half are kept for after the first claim.
  std::optional<Range> allocateAcross(uint64_t length, uint64_t lead, bool sparesUpperHalf);
  // Takes exactly `range`, if all of it is free, however recently it was freed.
  bool claim(Range range);
  void free(Range range);

 private:
  std::optional<Range> findReady(uint64_t length) const;

  uint64_t middle_;
  uint64_t end_;
  uint64_t crossing_;  // no multiple up to here is left
  bool claimed_ = false;
  uint64_t cursor_;  // goes round the heap
  uint64_t allocations_ = 0;
  uint64_t recentFrees_ = 0;
  // Freed ranges move from `recent_` through `older_` to `ready_`.
  RangeSet recent_;
  RangeSet older_;
  RangeSet ready_;
};

}  // namespace scoria::memory
