#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "memory/allocation/range_allocator.hpp"

namespace scoria::memory {
namespace {

// One flag for each unit.
struct UnitModel {
  std::vector<char> flags;

  void set(Range range, bool value) { std::fill_n(&flags[range.begin], range.length(), value); }
  uint64_t count(Range range) const { return std::count(&flags[range.begin], &flags[range.begin] + range.length(), 1); }

  std::vector<Range> runs() const {
    std::vector<Range> found;
    for (uint64_t unit = 0; unit < flags.size(); ++unit) {
      if (flags[unit] == 0) continue;
      if (found.empty() || found.back().end != unit) found.push_back({unit, unit});
      ++found.back().end;
    }
    return found;
  }
};

std::vector<Range> rangesOf(const RangeSet& set) {
  std::vector<Range> ranges;
  for (auto range = set.atOrAfter(0); range; range = set.atOrAfter(range->end)) ranges.push_back(*range);
  return ranges;
}

class Seeded : public testing::TestWithParam<unsigned> {
 protected:
  uint64_t below(uint64_t limit) { return random_() % limit; }
  Range rangeIn(Range whole, uint64_t longest) {
    const uint64_t begin = whole.begin + below(whole.length());
    return {begin, std::min(begin + 1 + below(longest), whole.end)};
  }

 private:
  std::mt19937_64 random_{GetParam()};
};

TEST_P(Seeded, RangeSetAgreesWithFlags) {
  constexpr Range kWhole{0, 200};
  RangeSet set;
  UnitModel model{std::vector<char>(kWhole.end)};
  for (int step = 0; step < 2000; ++step) {
    const Range range = rangeIn(kWhole, 12);
    ASSERT_EQ(set.countIn(range), model.count(range));
    const bool inserts = model.count(range) == 0;
    inserts ? set.insert(range) : set.erase(range);
    model.set(range, inserts);

    const std::vector<Range> runs = model.runs();
    ASSERT_EQ(rangesOf(set), runs);
    std::optional<Range> shortest;
    for (const Range run : runs) {
      if (run.length() >= range.length() && (!shortest || run.length() < shortest->length())) shortest = run;
    }
    ASSERT_EQ(set.shortestOfAtLeast(range.length()), shortest);
  }
}

TEST_P(Seeded, AllocatorGivesOnlyFreeUnitsAndRefusesOnlyWhenFull) {
  constexpr Range kHeap{256, 1024};
  RangeAllocator allocator(kHeap);
  UnitModel free{std::vector<char>(kHeap.end)};
  free.set(kHeap, true);
  std::vector<Range> live;
  int refusals = 0;
  for (int step = 0; step < 4000; ++step) {
    std::optional<Range> taken = rangeIn(kHeap, 40);
    const uint64_t length = taken->length();
    const uint64_t action = below(8);
    if (action < 3 && !live.empty()) {
      std::swap(live[below(live.size())], live.back());
      allocator.free(live.back());
      free.set(live.back(), true);
      live.pop_back();
      continue;
    }
    if (action == 3) {
      const bool granted = allocator.claim(*taken);
      ASSERT_EQ(granted, free.count(*taken) == length);
      if (!granted) continue;
    } else if (taken = allocator.allocate(length); taken) {
      ASSERT_EQ(taken->length(), length);
      ASSERT_EQ(free.count(*taken), length);
      ASSERT_NE(taken->begin % RangeAllocator::kAvoidedMultiple, 0U);
    } else {
      for (const Range run : free.runs()) ASSERT_LE(run.length(), length);
      ++refusals;
      continue;
    }
    free.set(*taken, false);
    live.push_back(*taken);
  }
  EXPECT_GT(refusals, 0);
}

INSTANTIATE_TEST_SUITE_P(Allocation, Seeded, testing::Range(0U, 4U));

TEST(RangeAllocator, FreedRangeWaitsEvenWhenTheCursorIsAboutToReachIt) {
  constexpr uint64_t kUnits = 3 * RangeAllocator::kQuarantine;
  RangeAllocator allocator({0, kUnits});
  const auto churn = [&] {
    const Range range = allocator.allocate(1).value();
    allocator.free(range);
    return range;
  };
  const Range held{kUnits / 4 + 1, kUnits / 4 + 2};
  ASSERT_TRUE(allocator.claim(held));
  for (int i = 0; i < 5000; ++i) churn();
  while (held.begin - churn().begin > 10) continue;

  allocator.free(held);
  for (uint64_t i = 0; i < RangeAllocator::kQuarantine; ++i) ASSERT_NE(churn(), held);
}

TEST(RangeAllocator, EndlessChurnNeverExhaustsTheHeap) {
  RangeAllocator allocator({1, 100});
  for (int i = 0; i < 10'000; ++i) allocator.free(allocator.allocate(1 + i % 99).value());
  EXPECT_EQ(allocator.allocate(99), (Range{1, 100}));
}

}  // namespace
}  // namespace scoria::memory
