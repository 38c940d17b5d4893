// The rules of sweep.hpp for the plain accesses of a footprint, several cells at a time. Each cell is accessed by its
// lowest lane and then by its highest, and those two conflict with whatever any of its lanes would.
#pragma once

#include <cstdint>
#include <cstring>

#include "abi/footprint.hpp"
#include "checks/race/timeline.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

// The functions take the place of the footprint's first cell in an array.
class VectorRules {
 public:
  // `stamp` is that of lane zero, with no site.
  VectorRules(const Horizon& horizon, Stamp stamp, const Footprint& footprint)
      : floor_(splat(horizon.floor)),
        workgroup_(splat(horizon.workgroup)),
        barrier_(splat(horizon.barrier)),
        covering_(splat(horizon.covering)),
        coveringEnd_(splat(horizon.covering + horizon.coveringSpan)),
        stamp_(splat(stamp)),
        lowest_(footprint.lowest()),
        highest_(footprint.highest()),
        count_(footprint.cellCount) {}

  bool areOrdered(const Stamp* stamps) const {
    Vector open{};
    for (uint64_t cell = 0; cell < count_; cell += Footprint::kCellsAtOnce) {
      const Vector earlier = load(stamps + cell);
      const Vector low = load(lowest_ + cell);
      open |= low & ~(surelyOrders(earlier, stamp_ + low) & surelyOrders(earlier, stamp_ + load(highest_ + cell)));
    }
    return isZero(open);
  }

  // Without `others`, it fails where a cell needs its second place.
  bool enter(Stamp* firsts, Stamp* others = nullptr) const {
    Vector unplaced{};
    for (uint64_t cell = 0; cell < count_; cell += Footprint::kCellsAtOnce) {
      const Vector earlier = load(firsts + cell);
      const Vector low = load(lowest_ + cell);
      const Vector high = load(highest_ + cell);
      const Vector replaced = surelyOrders(earlier, stamp_ + low) & (low != 0);
      const Vector covered = (earlier >= covering_) & (earlier < coveringEnd_) & ((earlier & splat(kAtomicBit)) == 0);
      const Vector second = replaced < 0 ? high & (high != low) : low & ~covered;
      store(firsts + cell, replaced < 0 ? stamp_ + low : earlier);
      if (others != nullptr) store(others + cell, second == 0 ? load(others + cell) : stamp_ + second);
      unplaced |= second;
    }
    return others != nullptr || isZero(unplaced);
  }

 private:
  // Signed, as AVX2 compares them. No stamp has its top bit set.
  using Vector [[gnu::vector_size(Footprint::kCellsAtOnce * sizeof(Stamp))]] = int64_t;

  static Vector splat(Stamp stamp) { return Vector{} + static_cast<int64_t>(stamp); }
  static bool isZero(Vector vector) { return (vector[0] | vector[1] | vector[2] | vector[3]) == 0; }
  static void store(Stamp* stamps, Vector vector) { std::memcpy(stamps, &vector, sizeof vector); }
  static Vector load(const Stamp* stamps) {
    Vector vector{};
    std::memcpy(&vector, stamps, sizeof vector);
    return vector;
  }

  Vector surelyOrders(Vector earlier, Vector later) const {
    const Vector isOwn = ((earlier ^ later) & splat(kLocalMask)) == 0;
    return (earlier < floor_) | ((earlier >= workgroup_) & ((earlier < barrier_) | isOwn));
  }

  Vector floor_;
  Vector workgroup_;
  Vector barrier_;
  Vector covering_;
  Vector coveringEnd_;
  Vector stamp_;
  const Stamp* lowest_;
  const Stamp* highest_;
  uint64_t count_;
};

}  // namespace scoria::checks
