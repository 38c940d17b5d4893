#include "checks/race/timeline.hpp"

namespace scoria::checks {
namespace {

// Atomics on images have no address here, so they all count as one.
constexpr uint64_t kImageAtomicAddress = UINT64_MAX;

}  // namespace

void Timeline::restart() {
  now_ = 0;
  subgroupBarriers_ = {};
  commands_.clear();
}

void Timeline::beginCommand(const Command& command) {
  const auto [floor, isUnbroken] = commands_.begin(command, tick());
  commandStart_ = now_;
  unorderedSince_ = isUnbroken ? floor : now_;
  horizons_.fill({floor, now_, now_, now_});
  floor == now_ ? handshakes_.clear() : handshakes_.beginWorkgroup();
}

void Timeline::beginWorkgroup(const compiler::Kernel& kernel) {
  tick();
  for (Horizon& horizon : horizons_) horizon.workgroup = horizon.barrier = now_;
  horizons_[1].floor = now_;
  barrier_ = {};
  lanes_ = kernel.layout.lanes;
  handshakes_.beginWorkgroup();
  setExact(handshakes_.isIdle());
  commands_.current().kernel = &kernel;
  commands_.current().addWorkgroup(now_);
}

// A vertex may be shaded twice and a pixel by several primitives, and stamps cannot tell those from other invocations.
// So a stage counts as one workgroup in which everything is ordered.
void Timeline::beginStage(const compiler::Kernel& kernel) {
  beginWorkgroup(kernel);
  for (Horizon& horizon : horizons_) horizon.barrier = INT64_MAX;
}

void Timeline::openBarrier(LocationId location) {
  barrier_ = location;
  tick();
  for (Horizon& horizon : horizons_) horizon.barrier = now_;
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
      if (access.imageAtomic) {
        beginAtomic(access, local, kImageAtomicAddress);
        return endAtomic(access, local, kImageAtomicAddress);
      }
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
  if (earlier < commandStart_) return false;
  const bool inWorkgroup = earlier >= horizons_[0].workgroup;
  if (inWorkgroup && earlier < now_ && localIndexOf(earlier) / lanes_ == local / lanes_) return false;
  const auto start = static_cast<uint32_t>(inWorkgroup ? barrier_ : LocationId::None);
  return static_cast<uint32_t>(earlierLocation) - start > static_cast<uint32_t>(location) - start;
}

void Timeline::setExact(bool exact) {
  for (Horizon& horizon : horizons_) {
    horizon.exact = exact ? unorderedSince_ : UINT64_MAX;
    horizon.covering = commandStart_;
    horizon.coveringSpan = exact ? horizon.workgroup - commandStart_ : 0;
  }
}

const PastCommand* Timeline::unordered(Stamp earlier, uint32_t local, bool bypassesCaches) const {
  const Actor later = actorOf(local);
  const uint32_t earlierLocal = localIndexOf(earlier);
  if (earlier >= later.workgroup && earlierLocal / lanes_ == later.subgroup &&
      earlier < subgroupBarriers_[later.subgroup]) {
    return nullptr;
  }
  const PastCommand* command = commands_.unorderedAt(earlier);
  if (command == nullptr || command->kernel == nullptr || handshakes_.isIdle()) return command;
  const Actor actor{command->workgroupAt(earlier).start, earlierLocal / command->kernel->layout.lanes, earlierLocal};
  return handshakes_.orders(actor, earlier, later, bypassesCaches) ? nullptr : command;
}

}  // namespace scoria::checks
