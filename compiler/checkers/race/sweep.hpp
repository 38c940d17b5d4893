// Settles the accesses whose order the horizon alone decides, which is nearly all of them. It follows the rules of
// cells.hpp, gives up at anything that might be a race, and is written to be inlined and vectorised.
#pragma once

#include <bit>
#include <cstdint>

#include "compiler/checkers/lane_accesses.hpp"
#include "compiler/checkers/race/cells.hpp"

namespace scoria::compiler::checkers {

template <bool kWrites>
class Sweep {
 public:
  // `stamp` is that of lane zero.
  Sweep(memory::ShadowMemory& shadow, const Horizon& horizon, const LaneAccesses& accesses, Stamp stamp)
      : shadow_(shadow),
        horizon_(horizon),
        hosts_(accesses.hosts),
        sizeBytes_(accesses.sizeBytes()),
        stamp_(stamp),
        origin_(accesses.shadowOrigin()) {}

  // Returns the lanes that are left: the first that it could not settle, and all after it.
  uint64_t run(uint64_t lanes) {
    const auto first = static_cast<uint32_t>(std::countr_zero(lanes));
    const uint64_t fromFirst = lanes >> first;
    if (hosts_.list == nullptr && fromFirst != 1) {
      const bool adjacent = hosts_.stride == sizeBytes_ && (fromFirst & (fromFirst + 1)) == 0;
      if (adjacent && std::has_single_bit(sizeBytes_) && settleRow(first, std::popcount(lanes))) return 0;
      // Of many invocations that load one value, two are enough to conflict with any store.
      if (!kWrites && hosts_.stride == 0 && settleLane(first) && settleLane(std::bit_width(lanes) - 1)) return 0;
    }
    while (lanes != 0 && settleLane(std::countr_zero(lanes))) lanes &= lanes - 1;
    return lanes;
  }

 private:
  // Adjacent cells of one page. Each invocation has 2^laneShift of them.
  struct Cells {
    memory::ShadowPage& page;
    uint64_t first;
    Stamp stamp;
    uint32_t laneShift;

    Stamp stampAt(uint64_t index) const { return stamp + (index >> laneShift); }
  };

  static constexpr uint32_t kOneLane = 63;

  bool settleLane(uint32_t lane) {
    const uint64_t address = hosts_[lane] - origin_;
    const uint64_t offset = address % memory::kPageBytes;
    if (offset + sizeBytes_ > memory::kPageBytes) return false;
    memory::ShadowPage& page = shadow_.pageAt(address);
    page.fit(offset | sizeBytes_);
    const uint32_t shift = page.cellShift();
    for (uint64_t cell = offset >> shift; cell < (offset + sizeBytes_) >> shift; ++cell) {
      if (!settle({page, cell, stamp_ + lane, kOneLane}, 1)) return false;
    }
    return true;
  }

  bool settleRow(uint32_t lane, uint64_t laneCount) {
    const uint64_t address = hosts_[lane] - origin_;
    const uint64_t offset = address % memory::kPageBytes;
    if (offset + laneCount * sizeBytes_ > memory::kPageBytes) return false;
    memory::ShadowPage& page = shadow_.pageAt(address);
    page.fit(offset | sizeBytes_);
    const uint32_t laneShift = std::countr_zero(sizeBytes_) - page.cellShift();
    const Cells cells{page, offset >> page.cellShift(), stamp_ + lane, laneShift};
    const uint64_t count = laneCount << laneShift;
    return count == 16 ? settle(cells, 16) : count == 8 ? settle(cells, 8) : settle(cells, count);
  }

  bool isClear(const memory::StampPair& pair, const Cells& cells, uint64_t count) const {
    if (pair.latest < horizon_.floor) return true;
    uint64_t open = 0;
    for (const Stamp* stamps : {pair.first.get(), pair.other.get()}) {
      if (stamps == nullptr) continue;
#pragma GCC unroll 1
      for (uint64_t i = 0; i < count; ++i) {
        const Stamp earlier = stamps[cells.first + i];
        open |= !(horizon_.surelyOrders(earlier, cells.stampAt(i)) | isAtomic(earlier & cells.stamp));
      }
    }
    return open == 0;
  }

  bool settle(const Cells& cells, uint64_t count) {
    memory::ShadowPage& page = cells.page;
    if (!isClear(page.writes, cells, count) || (kWrites && !isClear(page.reads, cells, count))) return false;
    memory::StampPair& pair = kWrites ? page.writes : page.reads;
    Stamp* const __restrict firsts = page.cells(pair.first) + cells.first;
    pair.latest = cells.stamp;

    uint64_t outcomes = 0;
    constexpr uint64_t kCrowded = 1;
    constexpr uint64_t kUnsure = 2;
#pragma GCC unroll 1
    for (uint64_t i = 0; i < count; ++i) {
      const Stamp earlier = firsts[i];
      const Stamp stamp = cells.stampAt(i);
      const bool replaces = horizon_.surelyOrders(earlier, stamp) & !outlastsAtomic(horizon_, earlier, stamp);
      // An earlier workgroup's like access conflicts with all that this one could.
      const bool covers = (earlier < horizon_.workgroup) & !isAtomic(earlier ^ stamp);
      outcomes |= replaces ? 0 : earlier < horizon_.exact ? kUnsure : covers ? 0 : kCrowded;
      firsts[i] = replaces ? stamp : earlier;
    }
    if (outcomes != kCrowded) return outcomes == 0;
    Stamp* const __restrict others = page.cells(pair.other) + cells.first;
#pragma GCC unroll 1
    for (uint64_t i = 0; i < count; ++i) others[i] = firsts[i] == cells.stampAt(i) ? others[i] : cells.stampAt(i);
    return true;
  }

  memory::ShadowMemory& shadow_;
  const Horizon horizon_;
  const LaneNumbers hosts_;
  const uint32_t sizeBytes_;
  const Stamp stamp_;
  const uint64_t origin_;
};

}  // namespace scoria::compiler::checkers
