#include "memory/allocation/range_allocator.hpp"

#include <algorithm>
#include <utility>

namespace scoria::memory {
namespace {

constexpr uint64_t kFirstOffset = 2;  // so that an underrun of the first range stays in its heap
constexpr int kProbes = 8;

// Units to skip after an allocation. They stay free, for when the cursor comes round again. In granules, the first
// spacing is beyond the reach of a 32-bit index into an array of words.
constexpr uint64_t spacingAfter(uint64_t allocations) {
  if (allocations < 256) return 1024;
  return allocations < 4096 ? 16 : 0;
}

std::optional<Range> fitInto(std::optional<Range> space, uint64_t from, uint64_t length) {
  if (!space) return std::nullopt;
  uint64_t begin = std::max(space->begin, from);
  if (begin % RangeAllocator::kAvoidedMultiple == 0) ++begin;
  if (begin + length > space->end) return std::nullopt;
  return Range{begin, begin + length};
}

}  // namespace

RangeAllocator::RangeAllocator(Range heap)
    : middle_(heap.begin + heap.length() / 2),
      end_(heap.end),
      crossing_(heap.begin),
      cursor_(heap.begin + kFirstOffset) {
  ready_.insert(heap);
}

std::optional<Range> RangeAllocator::allocate(uint64_t length) {
  std::optional<Range> found = findReady(length);
  for (RangeSet* waiting : {&older_, &recent_}) {
    if (found) break;
    ready_.absorb(*waiting);
    found = findReady(length);
  }
  if (!found) return std::nullopt;
  ready_.erase(*found);
  cursor_ = found->end + spacingAfter(allocations_++);
  return found;
}

// Nothing is put across the multiples on either side of the range, since that is where a lost carry leads.
std::optional<Range> RangeAllocator::allocateAcross(uint64_t length, uint64_t lead, bool sparesUpperHalf) {
  const uint64_t limit = sparesUpperHalf && !claimed_ ? middle_ : end_;
  for (;;) {
    const uint64_t multiple = ((crossing_ + lead) / kAvoidedMultiple + 2) * kAvoidedMultiple;
    const Range range{multiple - lead, multiple - lead + length};
    if (range.end > limit) return std::nullopt;
    const bool isFree = ready_.countIn(range) == length;
    if (isFree) ready_.erase(range);
    crossing_ = isFree ? range.end : multiple;
    if (isFree) return range;
  }
}

bool RangeAllocator::claim(Range range) {
  if (ready_.countIn(range) + older_.countIn(range) + recent_.countIn(range) != range.length()) return false;
  for (RangeSet* set : {&ready_, &older_, &recent_}) set->erase(range);
  // This is a replay, and its later claims are likely to be where allocate() began during the capture.
  if (!std::exchange(claimed_, true)) {
    cursor_ = std::max(cursor_, middle_);
    crossing_ = std::max(crossing_, middle_);
  }
  return true;
}

void RangeAllocator::free(Range range) {
  recent_.insert(range);
  if (++recentFrees_ < kQuarantine) return;
  ready_.absorb(older_);
  std::swap(older_, recent_);
  recentFrees_ = 0;
}

// Next fit. In a heap so fragmented that a few steps find nothing, best fit keeps the search logarithmic.
std::optional<Range> RangeAllocator::findReady(uint64_t length) const {
  uint64_t from = cursor_;
  for (int probe = 0; probe < kProbes; ++probe) {
    const std::optional<Range> space = ready_.atOrAfter(from);
    if (const auto found = fitInto(space, from, length)) return found;
    from = space ? space->end : 0;
  }
  if (const auto found = fitInto(ready_.shortestOfAtLeast(length), 0, length)) return found;
  return fitInto(ready_.shortestOfAtLeast(length + 1), 0, length);
}

}  // namespace scoria::memory
