// Settles the accesses whose order the horizon alone decides, which is nearly all of them. It follows the rules of
// cells.hpp, gives up at anything that might be a race, and is written to be inlined.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "checks/race/cells.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

// The public functions take addresses in the shadow memory, and return the lanes that they could not settle. It does no
// harm to settle an access twice.
template <AccessKind kKind>
class Sweep {
 public:
  // `stamp` is that of lane zero. An Atomic must be one that writes.
  Sweep(memory::ShadowMemory& shadow, const Horizon& horizon, uint64_t sizeBytes, Stamp stamp)
      : shadow_(shadow), horizon_(horizon), sizeBytes_(sizeBytes), stamp_(stamp) {}

  // For a row: the lanes' elements are adjacent, and their size is a power of two.
  uint64_t row(uint64_t start, uint64_t lanes) const {
    const auto elementShift = static_cast<uint32_t>(std::countr_zero(sizeBytes_));
    while (lanes != 0) {
      const auto first = static_cast<uint32_t>(std::countr_zero(lanes));
      const uint64_t address = start + (uint64_t{first} << elementShift);
      const uint64_t offset = address % kPageBytes;
      const uint64_t length =
          std::min<uint64_t>(std::countr_one(lanes >> first), (kPageBytes - offset) >> elementShift);
      if (length == 0) break;
      memory::ShadowPage& page = shadow_.pageAt(address);
      page.fitRow(shadow_.pool(), offset | length << elementShift, elementShift);
      const Cells cells = cellsOf(page);
      for (uint64_t done = 0; done < length << elementShift; done += uint64_t{1} << cells.shift) {
        if (!settle(cells, (offset + done) >> cells.shift, stamp_ + first + (done >> elementShift))) return lanes;
      }
      lanes &= ~uint64_t{1} << (first + length - 1);
    }
    return lanes;
  }

  // Lane by lane. `addressOf` takes a lane's number.
  template <class AddressOf>
  uint64_t each(AddressOf addressOf, uint64_t lanes) const {
    for (; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
      const uint64_t address = addressOf(lane);
      const uint64_t offset = address % kPageBytes;
      if (offset > kPageBytes - sizeBytes_) break;
      memory::ShadowPage& page = shadow_.pageAt(address);
      page.fitElement(shadow_.pool(), offset | sizeBytes_);
      const Cells cells = cellsOf(page);
      for (uint64_t cell = offset >> cells.shift; cell < (offset + sizeBytes_) >> cells.shift; ++cell) {
        if (!settle(cells, cell, stamp_ + lane)) return lanes;
      }
    }
    return lanes;
  }

  // Of many invocations that load one value, two are enough to conflict with any store.
  uint64_t uniform(uint64_t address, uint64_t lanes) const {
    const uint64_t ends = (lanes & -lanes) | std::bit_floor(lanes);
    return each([=](uint32_t /*lane*/) { return address; }, ends) == 0 ? 0 : lanes;
  }

 private:
  static constexpr bool kWrites = kKind != AccessKind::Load;
  static constexpr bool kAtomic = kKind == AccessKind::Atomic;

  // A page that suits the access.
  struct Cells {
    memory::ShadowPage& page;
    Stamp* firsts;  // of the access's own kind
    uint32_t shift;
    bool isQuiet;  // everything in it that could conflict is ordered before this command
  };

  static memory::StampPair& pairOf(memory::ShadowPage& page) { return kWrites ? page.writes : page.reads; }

  Cells cellsOf(memory::ShadowPage& page) const {
    const bool isQuiet = page.writes.latest < horizon_.floor && (!kWrites || page.reads.latest < horizon_.floor);
    memory::StampPair& pair = pairOf(page);
    pair.latest = stamp_;
    return {page, page.cells(shadow_.pool(), pair.first), page.shape().cellShift, isQuiet};
  }

  static bool isOpen(const Horizon& horizon, Stamp earlier, Stamp stamp) {
    if (!kWrites) return !horizon.surelyShows(earlier, stamp);
    return !(horizon.surelyOrders(earlier, stamp) | (kAtomic & isAtomic(earlier)));
  }

  static bool replaces(const Horizon& horizon, Stamp earlier, Stamp stamp) {
    return horizon.surelyOrders(earlier, stamp) & !(kAtomic && outlastsAtomic(horizon, earlier, stamp));
  }

  // An earlier workgroup's like access conflicts with all that this one could.
  static bool isCoveredBy(const Horizon& horizon, Stamp earlier) {
    return earlier - horizon.covering < horizon.coveringSpan && isAtomic(earlier) == kAtomic;
  }

  // Calls `isClear` with each array that may hold a conflicting access.
  template <class IsClear>
  bool areClear(const memory::ShadowPage& page, IsClear isClear) const {
    const auto pairIsClear = [&](const memory::StampPair& pair) {
      return pair.latest < horizon_.floor ||
             ((pair.first == nullptr || isClear(pair.first)) && (pair.other == nullptr || isClear(pair.other)));
    };
    return pairIsClear(page.writes) && (!kWrites || pairIsClear(page.reads));
  }

  bool settle(const Cells& cells, uint64_t cell, Stamp stamp) const {
    const auto isClear = [&](const Stamp* stamps) {
      return stamps[cell] < horizon_.floor || !isOpen(horizon_, stamps[cell], stamp);
    };
    if (!cells.isQuiet && !areClear(cells.page, isClear)) return false;
    const Stamp earlier = cells.firsts[cell];
    if (earlier >= horizon_.floor) {
      if (isCoveredBy(horizon_, earlier)) return true;
      if (!replaces(horizon_, earlier, stamp)) {
        if (earlier < horizon_.exact) return false;
        cells.page.cells(shadow_.pool(), pairOf(cells.page).other)[cell] = stamp;
        return true;
      }
    }
    cells.firsts[cell] = stamp;
    return true;
  }

  memory::ShadowMemory& shadow_;
  const Horizon& horizon_;
  const uint64_t sizeBytes_;
  const Stamp stamp_;
};

}  // namespace scoria::checks
