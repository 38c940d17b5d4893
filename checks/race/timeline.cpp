#include "checks/race/timeline.hpp"

#include <algorithm>

namespace scoria::checks {

void Timeline::begin(const compiler::KernelLayout& layout, bool joinsWorkgroups) {
  lanes_ = layout.lanes;
  joinsWorkgroups_ = joinsWorkgroups;
  barriersShowBuffers_ = layout.fences.orderBuffers;
  horizons_[0].floor = tick();
  workgroups_.clear();
  handshakes_.clear();
}

void Timeline::beginWorkgroup() {
  tick();
  for (Horizon& horizon : horizons_) horizon.workgroup = horizon.barrier = horizon.visible = now_;
  horizons_[1].floor = now_;
  barrier_ = {};
  if (joinsWorkgroups_) {
    addWorkgroup();
    handshakes_.beginWorkgroup();
  } else {
    horizons_[0].floor = now_;
    handshakes_.clear();
  }
  setExact(handshakes_.isIdle());
}

void Timeline::addWorkgroup() {
  if (workgroups_.empty()) return workgroups_.push_back({{0, now_}});
  Series& last = workgroups_.back();
  if (last.count == 1) last.step = now_ - last.first.start;
  if (now_ == last.first.start + last.count * last.step) {
    ++last.count;
  } else {
    workgroups_.push_back({{last.first.number + last.count, now_}});
  }
}

Timeline::Workgroup Timeline::workgroupAt(Stamp stamp) const {
  if (!joinsWorkgroups_) return {0, horizons_[0].workgroup};
  const Series& series =
      *std::prev(std::ranges::upper_bound(workgroups_, stamp, {}, [](const Series& each) { return each.first.start; }));
  const uint64_t index = series.count == 1 ? 0 : std::min((stamp - series.first.start) / series.step, series.count - 1);
  return {series.first.number + index, series.first.start + index * series.step};
}

void Timeline::openBarrier(LocationId location) {
  barrier_ = location;
  tick();
  for (Horizon& horizon : horizons_) horizon.barrier = now_;
  if (barriersShowBuffers_) horizons_[0].visible = now_;
  horizons_[1].floor = now_;
  handshakes_.openWorkgroupBarrier(now_);
  setExact(handshakes_.isIdle());
}

void Timeline::passFence(const ir::Access& access, uint32_t firstLocal, uint64_t laneMask) {
  tick();
  setExact(false);
  if (access.control) subgroupBarriers_[firstLocal / lanes_] = now_;
  if (!access.control || access.scope > ir::Scope::Subgroup) {
    forEachLane(laneMask, [&](uint32_t lane) {
      const uint32_t local = firstLocal + lane;
      if (access.acquire) handshakes_.acquire(local);
      if (access.release) handshakes_.release(local, access.scope, progressOf(local));
    });
  }
  if (access.control) handshakes_.openSubgroupBarrier(firstLocal, lanes_, progressOf(firstLocal));
}

void Timeline::beginAtomic(const ir::Access& atomic, uint32_t local, uint64_t address) {
  if (atomic.atomic == ir::AtomicOp::Store) return;
  handshakes_.readAtomic(local, address);
  if (atomic.acquire) handshakes_.acquire(local);
}

void Timeline::endAtomic(const ir::Access& atomic, uint32_t local, uint64_t address) {
  if (atomic.atomic == ir::AtomicOp::Load) return;
  tick();
  setExact(false);
  if (atomic.release) handshakes_.release(local, atomic.scope, progressOf(local));
  handshakes_.writeAtomic(actorOf(local), address, now_);
}

// Locations are numbered in the order of the inlined code. In a loop, what precedes the barrier comes after it.
bool Timeline::isFurtherOn(Stamp earlier, LocationId earlierLocation, LocationId location, uint32_t local) const {
  const bool inWorkgroup = earlier >= horizons_[0].workgroup;
  if (inWorkgroup && earlier < now_ && localIndexOf(earlier) / lanes_ == local / lanes_) return false;
  const auto start = static_cast<uint32_t>(inWorkgroup ? barrier_ : LocationId::None);
  return static_cast<uint32_t>(earlierLocation) - start > static_cast<uint32_t>(location) - start;
}

void Timeline::setExact(bool exact) {
  for (Horizon& horizon : horizons_) {
    horizon.exact = exact ? horizon.floor : UINT64_MAX;
    horizon.covering = horizon.floor;
    horizon.coveringSpan = exact && horizon.floor < horizon.workgroup ? horizon.workgroup - horizon.floor : 0;
  }
}

Timeline::Order Timeline::orderOf(Stamp earlier, uint32_t local, bool bypassesCaches) const {
  const Actor later = actorOf(local);
  const uint32_t earlierLocal = localIndexOf(earlier);
  const bool inWorkgroup = earlier >= later.workgroup;
  if (inWorkgroup && earlierLocal / lanes_ == later.subgroup && earlier < subgroupBarriers_[later.subgroup]) {
    return Order::InWorkgroup;
  }
  if (handshakes_.isIdle()) return Order::None;
  const Actor actor{workgroupAt(earlier).start, earlierLocal / lanes_, earlierLocal};
  if (!handshakes_.orders(actor, earlier, later, bypassesCaches)) return Order::None;
  return inWorkgroup ? Order::InWorkgroup : Order::BetweenWorkgroups;
}

}  // namespace scoria::checks
