#include "memory/allocation/range_set.hpp"

#include <algorithm>

namespace scoria::memory {

void RangeSet::insert(Range range) {
  const auto after = byPosition_.lower_bound(range);
  const bool joinsLeft = after != byPosition_.begin() && std::prev(after)->end == range.begin;
  const bool joinsRight = after != byPosition_.end() && after->begin == range.end;
  if (!joinsLeft && !joinsRight) return add(range);
  const Range kept = joinsLeft ? *std::prev(after) : *after;
  const Range joined{std::min(kept.begin, range.begin), joinsRight ? after->end : range.end};
  if (joinsLeft && joinsRight) remove(*after);
  replace(kept, joined);
}

void RangeSet::erase(Range range) {
  for (auto found = atOrAfter(range.begin); found && found->begin < range.end; found = atOrAfter(range.begin)) {
    const Range left{found->begin, std::max(found->begin, range.begin)};
    const Range right{std::min(range.end, found->end), found->end};
    if (left.length() == 0 && right.length() == 0) {
      remove(*found);
      continue;
    }
    if (left.length() != 0 && right.length() != 0) add(left);
    replace(*found, right.length() != 0 ? right : left);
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

// Reuses the nodes, so that it allocates nothing.
void RangeSet::replace(Range old, Range range) noexcept {
  auto position = byPosition_.extract(old);
  position.value() = range;
  byPosition_.insert(std::move(position));
  auto length = byLength_.extract({old.length(), old.begin});
  length.value() = {range.length(), range.begin};
  byLength_.insert(std::move(length));
}

void RangeSet::remove(Range range) noexcept {
  byPosition_.erase(range);
  byLength_.erase({range.length(), range.begin});
}

}  // namespace scoria::memory
