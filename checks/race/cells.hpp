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
  bool isTransfer = false;
};

struct Collision {
  uint64_t offsetBytes = 0;  // within the visit
  Stamp stamp = 0;
  EarlierAccess earlier;
};

EarlierAccess describeEarlier(const PastCommand& command, Stamp stamp, bool writes);

// Whether a plain access must stay beside the atomic that follows it, for the sake of other invocations' atomics.
inline bool outlastsAtomic(const Horizon& horizon, Stamp earlier, Stamp later) {
  return isAtomic(later) & !isAtomic(earlier) & (earlier >= horizon.floor);
}

// `changes(offsetBytes, sizeBytes)` says whether that part of a plain store differs from what is in memory.
template <class Changes>
class CellVisitor {
 public:
  CellVisitor(const Timeline& timeline, const Horizon& horizon, const Visit& visit, Changes changes)
      : timeline_(timeline), horizon_(horizon), visit_(visit), changes_(changes) {}

  std::optional<Collision> run(memory::ShadowMemory& shadow) {
    for (uint64_t done = 0; done < visit_.sizeBytes;) {
      const uint64_t offset = (visit_.address + done) % memory::kPageBytes;
      const uint64_t size = std::min(visit_.sizeBytes - done, memory::kPageBytes - offset);
      memory::ShadowPage& page = shadow.pageAt(visit_.address + done);
      fit(shadow.pool(), page, offset | size);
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
  // A transfer leaves rows whole, unless it may have to name one of their invocations.
  void fit(memory::StampPool& pool, memory::ShadowPage& page, uint64_t edges) const {
    const Stamp latest = std::max(page.writes.latest, visit_.writes ? page.reads.latest : 0);
    const bool mayCollide = page.hasRows() && latest >= horizon_.floor;
    visit_.isTransfer && !mayCollide ? page.fitRange(pool, edges) : page.fitElement(pool, edges);
  }

  const PastCommand* unordered(Stamp earlier) const {
    if (horizon_.surelyOrders(earlier, visit_.stamp)) return nullptr;
    return timeline_.unordered(earlier, localIndexOf(visit_.stamp), visit_.bypassesCaches);
  }

  void inspect(const memory::StampPair& pair, bool areWrites, uint64_t cell, uint64_t offsetBytes, uint64_t sizeBytes) {
    if (pair.latest < horizon_.floor) return;
    for (const Stamp* stamps : {pair.first, pair.other}) {
      if (stamps == nullptr || isAtomic(stamps[cell] & visit_.stamp)) continue;
      const PastCommand* command = unordered(stamps[cell]);
      if (command == nullptr) continue;
      const bool arePlainStores = areWrites && visit_.writes && !isAtomic(stamps[cell] | visit_.stamp);
      if (arePlainStores && !changes_(offsetBytes, sizeBytes)) continue;
      found_ = {offsetBytes, stamps[cell], describeEarlier(*command, stamps[cell], areWrites)};
      return;
    }
  }

  void enter(memory::StampPool& pool, memory::ShadowPage& page, memory::StampPair& pair, uint64_t cell) const {
    Stamp& first = page.cells(pool, pair.first)[cell];
    const bool replaces = !outlastsAtomic(horizon_, first, visit_.stamp) && unordered(first) == nullptr;
    (replaces ? first : page.cells(pool, pair.other)[cell]) = visit_.stamp;
    pair.latest = visit_.stamp;
  }

  const Timeline& timeline_;
  const Horizon& horizon_;
  const Visit& visit_;
  Changes changes_;
  std::optional<Collision> found_;
};

}  // namespace scoria::checks
