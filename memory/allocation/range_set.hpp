// A set of integers, kept as maximal ranges that can be found by position or by length.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <set>
#include <utility>

namespace scoria::memory {

struct Range {
  uint64_t begin = 0;
  uint64_t end = 0;

  uint64_t length() const { return end - begin; }
  auto operator<=>(const Range&) const = default;
};

// Operations take O(log n) for each range that they touch. One that throws leaves a valid set.
class RangeSet {
 public:
  // `range` is not empty, and none of it is in the set.
  void insert(Range range);
  // Takes out whatever part of `range` is in the set.
  void erase(Range range);
  // Moves everything from `other`, which has nothing in common with this set.
  void absorb(RangeSet& other);

  bool empty() const { return byPosition_.empty(); }
  uint64_t countIn(Range range) const;
  // The range that contains `position`, or else the next.
  std::optional<Range> atOrAfter(uint64_t position) const;
  std::optional<Range> shortestOfAtLeast(uint64_t length) const;

 private:
  void add(Range range);
  void replace(Range old, Range range) noexcept;
  void remove(Range range) noexcept;

  std::set<Range> byPosition_;
  std::set<std::pair<uint64_t, uint64_t>> byLength_;  // length and begin
};

}  // namespace scoria::memory
