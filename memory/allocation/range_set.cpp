#include "memory/allocation/range_set.hpp"

#include <algorithm>

namespace scoria::memory {

void RangeSet::insert(Range range) {
  const auto after = byPosition_.lower_bound(range);
  const bool joinsLeft = after != byPosition_.begin() && std::prev(after)->end == range.begin;
  const bool joinsRight = after != byPosition_.end() && after->begin == range.end;
  const Range joined{joinsLeft ? std::prev(after)->begin : range.begin, joinsRight ? after->end : range.end};
  add(joined);
  if (joinsLeft) remove({joined.begin, range.begin});
  if (joinsRight) remove({range.end, joined.end});
}

void RangeSet::erase(Range range) {
  for (auto found = atOrAfter(range.begin); found && found->begin < range.end; found = atOrAfter(range.begin)) {
    const Range left{found->begin, range.begin};
    if (found->begin < range.begin) add(left);
    try {
      if (range.end < found->end) add({range.end, found->end});
    } catch (...) {
      if (found->begin < range.begin) remove(left);
      throw;
    }
    remove(*found);
  }
}

void RangeSet::absorb(RangeSet& other) {
  while (!other.empty()) {
    const Range range = *other.byPosition_.begin();
    insert(range);
    other.remove(range);
  }
}

uint64_t RangeSet::countIn(Range range) const {
  uint64_t count = 0;
  for (auto found = atOrAfter(range.begin); found && found->begin < range.end; found = atOrAfter(found->end)) {
    count += std::min(found->end, range.end) - std::max(found->begin, range.begin);
  }
  return count;
}

std::optional<Range> RangeSet::atOrAfter(uint64_t position) const {
  const auto after = byPosition_.upper_bound({position, UINT64_MAX});
  if (after != byPosition_.begin() && std::prev(after)->end > position) return *std::prev(after);
  if (after == byPosition_.end()) return std::nullopt;
  return *after;
}

std::optional<Range> RangeSet::shortestOfAtLeast(uint64_t length) const {
  const auto found = byLength_.lower_bound({length, 0});
  if (found == byLength_.end()) return std::nullopt;
  return Range{found->second, found->second + found->first};
}

void RangeSet::add(Range range) {
  const auto added = byPosition_.insert(range).first;
  try {
    byLength_.emplace(range.length(), range.begin);
  } catch (...) {
    byPosition_.erase(added);
    throw;
  }
}

void RangeSet::remove(Range range) noexcept {
  byPosition_.erase(range);
  byLength_.erase({range.length(), range.begin});
}

}  // namespace scoria::memory
