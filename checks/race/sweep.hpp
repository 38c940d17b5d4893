// Settles the accesses whose order the horizon alone decides, which is nearly all of them. It follows the rules of
// cells.hpp, gives up at anything that might be a race, and is written to be inlined.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "checks/race/cells.hpp"
#include "checks/race/vector_rules.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

// A sweep that takes the shadow memory as it is gives up where that would have to grow. It then makes no calls, and so
// keeps its values in registers.
enum class Shadow : uint8_t { AsItIs, Growing };

// The public functions take addresses in the shadow memory. Those that take lanes return the ones that they could not
// settle. It does no harm to settle an access twice.
template <AccessKind kKind, Shadow kShadow>
class Sweep {
 public:
  // `stamp` is that of lane zero. An Atomic must be one that writes.
  Sweep(memory::ShadowMemory& shadow, const Horizon& horizon, uint64_t sizeBytes, Stamp stamp)
      : shadow_(shadow), horizon_(horizon), sizeBytes_(sizeBytes), stamp_(stamp) {}

  // The commonest case: a whole row that is one cell, and new to the workgroup.
  bool newCell(uint64_t address, memory::CellShape shape) const {
    memory::ShadowPage* const page = pageWithCell(address, shape);
    if (page == nullptr || !isUndisturbed(*page)) return false;
    memory::StampPair& pair = pairOf(*page);
    Stamp& first = pair.first[address % memory::kPageBytes >> shape.cellShift];
    if (first >= horizon_.floor) return !kWrites && isCoveredBy(horizon_, first);
    first = pair.latest = stamp_;
    return true;
  }

  bool cell(uint64_t address, memory::CellShape shape) const {
    memory::ShadowPage* const page = pageWithCell(address, shape);
    return page != nullptr && settle(cellsOf(*page), address % memory::kPageBytes >> shape.cellShift, stamp_);
  }

  // The same for a uniform load of a value that an earlier workgroup has loaded.
  bool coveredCell(uint64_t address, memory::CellShape shape) const {
    memory::ShadowPage* const page = pageWithCell(address, shape);
    return page != nullptr && isUndisturbed(*page) &&
           isCoveredBy(horizon_, page->reads.first[address % memory::kPageBytes >> shape.cellShift]);
  }

  // The stamp has no site here, since each cell's is in the footprint.
  bool footprint(uint64_t address, const Footprint& footprint) const {
    address += static_cast<uint64_t>(footprint.startBytes);
    const auto shift = static_cast<uint8_t>(footprint.cellShift);
    const uint64_t first = address % memory::kPageBytes >> shift;
    memory::ShadowPage* const page = pageWithCell(address, {shift, shift});
    if (page == nullptr || first + footprint.cellCount > memory::kPageBytes >> shift) return false;
    const Cells cells = cellsOf(*page);
    const VectorRules rules(horizon_, stamp_, footprint);
    const auto isClear = [&](const Stamp* stamps) { return rules.areOrdered(stamps + first); };
    if (!cells.isQuiet && !areClear(*page, isClear)) return false;
    Stamp* const others = pairOf(*page).other;
    return others == nullptr || horizon_.exact > horizon_.floor ? rules.enter(cells.firsts + first)
                                                                : rules.enter(cells.firsts + first, others + first);
  }

  // For any row: the lanes' elements are adjacent, and their size is a power of two.
  uint64_t row(uint64_t start, uint64_t lanes) const {
    const auto elementShift = static_cast<uint32_t>(std::countr_zero(sizeBytes_));
    while (lanes != 0) {
      const auto first = static_cast<uint32_t>(std::countr_zero(lanes));
      const uint64_t address = start + (uint64_t{first} << elementShift);
      const uint64_t offset = address % memory::kPageBytes;
      const uint64_t length =
          std::min<uint64_t>(std::countr_one(lanes >> first), (memory::kPageBytes - offset) >> elementShift);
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

  // Settles the lanes whose elements are new to the workgroup. It finds all of their cells before it looks at any, so
  // that their cache misses overlap.
  template <class AddressOf>
  uint64_t newElements(AddressOf addressOf, uint64_t lanes) const {
    constexpr uint64_t kLineCells = 64 / sizeof(Stamp);
    const memory::ShadowPage* const model = shadow_.cachedPageAt(addressOf(std::countr_zero(lanes)));
    if (model == nullptr || !model->suitsElement(sizeBytes_) || !std::has_single_bit(sizeBytes_)) return lanes;
    const memory::CellShape shape = model->shape();
    const uint64_t pageAndEdges = ~(memory::kPageBytes - sizeBytes_);

    std::array<Stamp*, kMaxLanes> places;  // NOLINT(cppcoreguidelines-pro-type-member-init): set for `lanes`
    uint64_t pageStart = 0;
    Stamp* firsts = nullptr;
    for (uint64_t rest = lanes; rest != 0; rest &= rest - 1) {
      const auto lane = static_cast<uint64_t>(std::countr_zero(rest));
      const uint64_t address = addressOf(lane);
      if (firsts == nullptr || (address & pageAndEdges) != pageStart) {
        memory::ShadowPage* const page = shadow_.cachedPageAt(address);
        if (page == nullptr || page->shape() != shape || !isUndisturbed(*page)) return lanes;
        pageStart = address & pageAndEdges;
        firsts = pairOf(*page).first;
        if (firsts == nullptr || pageStart % memory::kPageBytes != 0) return lanes;
        pairOf(*page).latest = stamp_;
      }
      places[lane] = firsts + ((address - pageStart) >> shape.cellShift);
      __builtin_prefetch(places[lane]);
    }

    const Horizon horizon = horizon_;  // a copy, which no store to a cell can change
    uint64_t left = 0;
    for (uint64_t cell = 0; cell < sizeBytes_ >> shape.cellShift; ++cell) {
      for (uint64_t rest = lanes; rest != 0; rest &= rest - 1) {
        const auto lane = static_cast<uint64_t>(std::countr_zero(rest));
        Stamp& first = places[lane][cell];
        if (first < horizon.floor) {
          first = stamp_ + lane;
          __builtin_prefetch(&first + kLineCells);  // invocations often walk through arrays
        } else if (kWrites || !isCoveredBy(horizon, first)) {
          left |= uint64_t{1} << lane;
        }
      }
    }
    return left;
  }

  // Lane by lane. `addressOf` takes a lane's number.
  template <class AddressOf>
  uint64_t each(AddressOf addressOf, uint64_t lanes) const {
    for (; lanes != 0; lanes &= lanes - 1) {
      const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
      const uint64_t address = addressOf(lane);
      const uint64_t offset = address % memory::kPageBytes;
      memory::ShadowPage* const page = kGrows ? &shadow_.pageAt(address) : shadow_.cachedPageAt(address);
      if (page == nullptr || offset > memory::kPageBytes - sizeBytes_) break;
      if (kGrows) page->fitElement(shadow_.pool(), offset | sizeBytes_);
      if (!kGrows && (!page->suitsElement(offset | sizeBytes_) || pairOf(*page).first == nullptr)) break;
      const Cells cells = cellsOf(*page);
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
  static constexpr bool kGrows = kShadow == Shadow::Growing;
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

  memory::ShadowPage* pageWithCell(uint64_t address, memory::CellShape shape) const {
    memory::ShadowPage* const page = shadow_.cachedPageAt(address);
    const bool startsCell = (address & ((uint64_t{1} << shape.cellShift) - 1)) == 0;
    return page != nullptr && page->shape() == shape && startsCell && pairOf(*page).first != nullptr ? page : nullptr;
  }

  // Whether only the first array of the access's own kind can matter.
  bool isUndisturbed(const memory::ShadowPage& page) const {
    return kWrites ? page.reads.latest < horizon_.floor && page.writes.other == nullptr
                   : page.writes.latest < horizon_.floor;
  }

  Cells cellsOf(memory::ShadowPage& page) const {
    const bool isQuiet = page.writes.latest < horizon_.floor && (!kWrites || page.reads.latest < horizon_.floor);
    memory::StampPair& pair = pairOf(page);
    pair.latest = stamp_;
    return {page, kGrows ? page.cells(shadow_.pool(), pair.first) : pair.first, page.shape().cellShift, isQuiet};
  }

  static bool isOpen(const Horizon& horizon, Stamp earlier, Stamp stamp) {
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
        Stamp*& others = pairOf(cells.page).other;
        if (earlier < horizon_.exact || (!kGrows && others == nullptr)) return false;
        (kGrows ? cells.page.cells(shadow_.pool(), others) : others)[cell] = stamp;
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
