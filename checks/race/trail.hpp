// Which invocations of a dispatch were the first to access each byte, so that a report can name them later. It costs
// little where invocations access rows, and otherwise covers only the start of a large dispatch.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "checks/vocabulary.hpp"

namespace scoria::checks {

// Numbers the invocations of a dispatch in the order in which one thread runs them.
struct Grid {
  uint64_t groupInvocations() const { return uint64_t{groupSize[0]} * groupSize[1] * groupSize[2]; }
  uint64_t firstNumberOf(const std::array<uint32_t, 3>& workgroup) const;
  Invocation invocation(uint64_t number) const;

  std::array<uint32_t, 3> groupBase{};
  std::array<uint32_t, 3> groupCount{};
  std::array<uint32_t, 3> groupSize{};
};

class Trail {
 public:
  // Consecutive invocations, whose accesses are evenly spaced.
  struct Sighting {
    uint64_t address = 0;
    uint64_t invocation = 0;
    AccessKey key;
    uint32_t count = 0;
    uint32_t strideBytes = 0;
    uint32_t sizeBytes = 0;
  };

  explicit Trail(const Grid& dispatch) : grid(dispatch) {}

  bool hasRoom() const { return spent_ < kBudget; }
  uint64_t sizeBytes() const { return sizeof(*this) + sightings_.capacity() * sizeof(Sighting); }

  // `latest` is zero or what an earlier call for the same key left there, and lets the two be kept as one.
  void add(const Sighting& sighting, uint32_t& latest) {
    if (latest != 0) {
      Sighting& last = sightings_[latest - 1];
      if (last.invocation + last.count == sighting.invocation && last.strideBytes == sighting.strideBytes &&
          last.address + uint64_t{last.count} * last.strideBytes == sighting.address && last.count < kLongest) {
        last.count += sighting.count;
        return;
      }
    }
    sightings_.push_back(sighting);
    latest = sightings_.size();
    spent_ += latest > 1 && sightings_[latest - 2].count < kLong ? kCostOfShort : 1;
  }

  // Adds the numbers of invocations that accessed a byte: the first of each sighting.
  void find(AccessKey key, uint64_t address, std::vector<uint64_t>& numbers) const;
  std::optional<Invocation> firstAt(AccessKey key, uint64_t address) const;

  const Grid grid;

 private:
  static constexpr uint32_t kBudget = 16384;
  static constexpr uint32_t kLong = 64;
  static constexpr uint32_t kCostOfShort = 4;
  static constexpr uint32_t kLongest = 1U << 30;

  std::vector<Sighting> sightings_;
  uint32_t spent_ = 0;
};

}  // namespace scoria::checks
