// The rules by which one access is checked against shadow memory, and entered in it.
//
// A cell keeps two loads and two stores. A new access takes the first place if what was there is ordered before it,
// since whatever races with the old access then races with the new one. Otherwise it takes the other place. So the two
// belong to different invocations, and a third access cannot be ordered after both merely by being one's own.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "checks/race/timeline.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

struct Visit {
  uint64_t address = 0;  // in the shadow memory
  uint64_t sizeBytes = 0;
  Stamp stamp = 0;
  bool writes = false;
  bool bypassesCaches = false;  // atomic, coherent or volatile
  bool isCoherent = false;
};

struct Collision {
  enum class Lack : uint8_t { Order, BufferFence, Coherence };

  uint64_t offsetBytes = 0;  // within the visit
  Stamp stamp = 0;
  Lack lack = Lack::Order;
};

// Whether a plain access must stay beside the atomic that follows it, for the sake of other invocations' atomics.
inline bool outlastsAtomic(const Horizon& horizon, Stamp earlier, Stamp later) {
  return isAtomic(later) & !isAtomic(earlier) & (earlier >= horizon.floor);
}

// `changes(offsetBytes, sizeBytes)` says whether that part of a plain store differs from what is in memory.
template <class Changes>
class CellVisitor {
 public:
  CellVisitor(const compiler::Kernel& kernel, const Timeline& timeline, const Horizon& horizon, const Visit& visit,
              Changes changes)
      : kernel_(kernel), timeline_(timeline), horizon_(horizon), visit_(visit), changes_(changes) {}

  std::optional<Collision> run(memory::ShadowMemory& shadow) {
    for (uint64_t done = 0; done < visit_.sizeBytes;) {
      const uint64_t offset = (visit_.address + done) % kPageBytes;
      const uint64_t size = std::min(visit_.sizeBytes - done, kPageBytes - offset);
      memory::ShadowPage& page = shadow.pageAt(visit_.address + done);
      page.fitElement(shadow.pool(), offset | size);
      const uint32_t shift = page.shape().cellShift;
      for (uint64_t cell = offset >> shift; cell < (offset + size) >> shift; ++cell, done += uint64_t{1} << shift) {
        if (!found_) inspect(page.writes, true, cell, done, uint64_t{1} << shift);
        if (!found_ && visit_.writes) inspect(page.reads, false, cell, done, 0);
        enter(shadow.pool(), page, visit_.writes ? page.writes : page.reads, cell);
      }
    }
    return found_;
  }

 private:
  using Order = Timeline::Order;
  using Lack = Collision::Lack;

  Order orderOf(Stamp earlier) const {
    return timeline_.orderOf(earlier, localIndexOf(visit_.stamp), visit_.bypassesCaches);
  }
  bool isOrdered(Stamp earlier) const {
    return horizon_.surelyOrders(earlier, visit_.stamp) || orderOf(earlier) != Order::None;
  }

  // A load needs the write to be visible, as well as ordered before it.
  std::optional<Lack> lackOf(Stamp earlier) const {
    if (visit_.writes) return isOrdered(earlier) ? std::nullopt : std::optional(Lack::Order);
    if (horizon_.surelyShows(earlier, visit_.stamp)) return std::nullopt;
    const Order order = orderOf(earlier);
    if (order == Order::None) return horizon_.surelyOrders(earlier, visit_.stamp) ? Lack::BufferFence : Lack::Order;
    const uint32_t site = siteNumberOf(earlier);
    const bool areCoherent = visit_.isCoherent && (site == 0 || kernel_.sites[site].access.isCoherent);
    return order == Order::InWorkgroup || areCoherent ? std::nullopt : std::optional(Lack::Coherence);
  }

  void inspect(const memory::StampPair& pair, bool areWrites, uint64_t cell, uint64_t offsetBytes, uint64_t sizeBytes) {
    if (pair.latest < horizon_.floor) return;
    for (const Stamp* stamps : {pair.first, pair.other}) {
      if (stamps == nullptr || isAtomic(stamps[cell] & visit_.stamp)) continue;
      const std::optional<Lack> lack = lackOf(stamps[cell]);
      if (!lack) continue;
      const bool arePlainStores = areWrites && visit_.writes && !isAtomic(stamps[cell] | visit_.stamp);
      if (arePlainStores && !changes_(offsetBytes, sizeBytes)) continue;
      found_ = {offsetBytes, stamps[cell], *lack};
      return;
    }
  }

  void enter(memory::StampPool& pool, memory::ShadowPage& page, memory::StampPair& pair, uint64_t cell) const {
    Stamp& first = page.cells(pool, pair.first)[cell];
    const bool replaces = !outlastsAtomic(horizon_, first, visit_.stamp) && isOrdered(first);
    (replaces ? first : page.cells(pool, pair.other)[cell]) = visit_.stamp;
    pair.latest = visit_.stamp;
  }

  const compiler::Kernel& kernel_;
  const Timeline& timeline_;
  const Horizon& horizon_;
  const Visit& visit_;
  Changes changes_;
  std::optional<Collision> found_;
};

}  // namespace scoria::checks
