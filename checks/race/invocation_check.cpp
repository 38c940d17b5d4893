#include "checks/race/invocation_check.hpp"

#include <cstring>
#include <utility>

#include "checks/race/entry_runs.hpp"
#include "checks/race/race_faults.hpp"
#include "checks/race/sweep.hpp"

namespace scoria::checks {
namespace {

std::string_view phraseOf(Collision::Lack lack) {
  switch (lack) {
    case Collision::Lack::BufferFence:
      return "the barrier between them covers only shared memory: it lacks memoryBarrierBuffer() or "
             "memoryBarrierImage()";
    case Collision::Lack::Coherence:
      return "a release and an acquire lie between them, but one workgroup sees another's store only if both accesses "
             "are coherent";
    case Collision::Lack::Order: break;
  }
  return {};
}

}  // namespace

void InvocationCheck::begin(const ShaderRun& run, const Dispatch& dispatch, bool seesAllWorkgroups) {
  run_ = &run;
  seesAllWorkgroups_ = seesAllWorkgroups;
  dispatch_ = &dispatch;
  if (timeline_.isRunningOut()) {
    shadow_.forget(0, UINT64_MAX);
    timeline_ = {};
  }
  timeline_.begin(run.kernel->layout, seesAllWorkgroups);
}

void InvocationCheck::beginWorkgroup(const runtime::Lanes& workgroup) {
  workgroup_ = workgroup;
  if (!seesAllWorkgroups_) limitMemory();
  timeline_.beginWorkgroup();
}

// What stays should fit the CPU's caches.
void InvocationCheck::limitMemory() noexcept {
  constexpr uint64_t kKeptBytes = uint64_t{768} << 10;
  if (shadow_.sizeBytes() > kKeptBytes) shadow_.forget(0, UINT64_MAX);
}

void InvocationCheck::pass(const LogEntry& marker) {
  const compiler::Site& site = run_->kernel->sites[marker.site];
  if (marker.lanes == 0) return timeline_.openBarrier(site.location);
  timeline_.passFence(site.access, marker.firstLocal, marker.lanes);
}

template <AccessKind kKind>
uint64_t InvocationCheck::sweep(const LogEntry& entry, const LaneNumbers& addresses) {
  const uint32_t size = entry.form.sizeBytes;
  const Sweep<kKind> quick(shadow_, timeline_.horizon(hasFlag(entry, AccessForm::kShared)), size,
                           makeStamp(timeline_.now(), entry.site, kKind == AccessKind::Atomic, entry.firstLocal));
  if (addresses.list == nullptr) {
    if (addresses.stride == size && std::has_single_bit(size)) return quick.row(addresses.first, entry.lanes);
    if (kKind == AccessKind::Load && addresses.stride == 0) return quick.uniform(addresses.first, entry.lanes);
  }
  return quick.each([&](uint32_t lane) { return addresses[lane]; }, entry.lanes);
}

[[gnu::flatten]] void InvocationCheck::check(const LogEntry& entry, Collector& collector) {
  LaneNumbers addresses = addressesOf(entry);
  const uint64_t origin = hasFlag(entry, AccessForm::kShared) ? entry.hostOffset : 0;
  addresses.first -= origin;
  std::array<uint64_t, kMaxLanes> offsets;  // NOLINT(cppcoreguidelines-pro-type-member-init): set for the lanes
  if (addresses.list != nullptr && origin != 0) {
    forEachLane(entry.lanes, [&](uint32_t lane) { offsets[lane] = addresses.list[lane] - origin; });
    addresses.list = offsets.data();
  }
  hostOffsets_[entry.site % hostOffsets_.size()] = entry.hostOffset;

  uint64_t left = entry.lanes;
  switch (entry.form.key.act()) {
    case Act::Load: left = sweep<AccessKind::Load>(entry, addresses); break;
    case Act::AtomicLoad: break;
    case Act::Atomic:
      if (!timeline_.takesPart(run_->kernel->sites[entry.site].access))
        left = sweep<AccessKind::Atomic>(entry, addresses);
      break;
    case Act::Store:
      // Whether a lane's store changes memory depends on the lanes below it, so those are never left out.
      if (sweep<AccessKind::Store>(entry, addresses) != 0) break;
      return forEachRun(entry, [&](const Run& run) {
        keepValues(entry, collector, run.address - origin,
                   {valueOf(entry, run_->kernel->layout.lanes, run.firstLane), run.sizeBytes});
      });
  }
  if (left != 0) checkLanes(entry, addresses, left, collector);
}

[[gnu::noinline]] void InvocationCheck::checkLanes(const LogEntry& entry, const LaneNumbers& addresses, uint64_t lanes,
                                                   Collector& collector) {
  const compiler::Kernel& kernel = *run_->kernel;
  const ir::Access& access = kernel.sites[entry.site].access;
  const AccessKey key = entry.form.key;
  const bool shakesHands = key.isAtomic() && timeline_.takesPart(access);
  Visit visit{.sizeBytes = entry.form.sizeBytes,
              .writes = key.writes(),
              .bypassesCaches = access.isCoherent || access.scope != ir::Scope::Invocation,
              .isCoherent = access.isCoherent};
  forEachLane(lanes, [&](uint32_t lane) {
    const uint32_t local = entry.firstLocal + lane;
    const std::byte* const value = valueOf(entry, kernel.layout.lanes, lane);
    visit.address = addresses[lane];
    visit.stamp = makeStamp(timeline_.now(), entry.site, key.isAtomic(), local);
    if (shakesHands) timeline_.beginAtomic(access, local, visit.address);
    const auto changes = [&](uint64_t offset, uint64_t size) {
      return std::memcmp(keptValues(entry, collector, visit.address + offset), value + offset, size) != 0;
    };
    const Horizon& horizon = timeline_.horizon(hasFlag(entry, AccessForm::kShared));
    const std::optional<Collision> collision = CellVisitor(kernel, timeline_, horizon, visit, changes).run(shadow_);
    if (key.act() == Act::Store) keepValues(entry, collector, visit.address, {value, visit.sizeBytes});
    if (shakesHands) timeline_.endAtomic(access, local, visit.address);
    if (collision) report(entry, visit.stamp, visit.address, *collision);
  });
}

void InvocationCheck::keepValues(const LogEntry& entry, Collector& collector, uint64_t address,
                                 std::span<const std::byte> values) {
  if (hasFlag(entry, AccessForm::kShared)) {
    if (address + values.size() > sharedValues_.size()) sharedValues_.resize(address + values.size());
    return void(std::memcpy(&sharedValues_[address], values.data(), values.size()));
  }
  memory::forEachPage(address, values.size(), [&](uint64_t page, uint32_t offset, uint32_t size) {
    Collector::keepValues(*collector.findPage(page)->writes, offset, values.first(size));
    values = values.subspan(size);
  });
}

// For bytes that an earlier store, or a lower lane, has set.
const std::byte* InvocationCheck::keptValues(const LogEntry& entry, const Collector& collector,
                                             uint64_t address) const {
  if (hasFlag(entry, AccessForm::kShared)) return &sharedValues_[address];
  return &collector.findPage(address / kPageBytes)->writes->values[address % kPageBytes];
}

Invocation InvocationCheck::invocationOf(Stamp stamp) const {
  if (!seesAllWorkgroups_) return workgroup_.invocation(localIndexOf(stamp));
  const Grid grid{dispatch_->groupBase, dispatch_->groupCount, workgroup_.workgroupSize};
  return grid.invocation(timeline_.workgroupAt(stamp).number * grid.groupInvocations() + localIndexOf(stamp));
}

void InvocationCheck::report(const LogEntry& entry, Stamp stamp, uint64_t address, const Collision& collision) {
  struct Side {
    AccessSite site;
    Stamp stamp;
    uint32_t siteNumber;
  };
  const std::vector<compiler::Site>& sites = run_->kernel->sites;
  const uint32_t earlierSite = siteNumberOf(collision.stamp);
  Side later{accessSiteOf(sites[entry.site], entry.form.sizeBytes), stamp, entry.site};
  Side earlier{accessSiteOf(sites[earlierSite], entry.form.sizeBytes), collision.stamp, earlierSite};
  if (timeline_.isFurtherOn(collision.stamp, earlier.site.key.location(), later.site.key.location(),
                            localIndexOf(stamp)) &&
      collision.lack == Collision::Lack::Order) {
    std::swap(later, earlier);
    address += collision.offsetBytes;
  } else {
    address += collision.offsetBytes / later.site.sizeBytes * later.site.sizeBytes;
  }

  const bool isShared = hasFlag(entry, AccessForm::kShared);
  uint64_t& hostOffset = hostOffsets_[later.siteNumber % hostOffsets_.size()];
  ShaderFault fault =
      raceAt(later.site, invocationOf(later.stamp),
             isShared ? memory::DeviceAddress{} : deviceAddressOf(*dispatch_->addressSpace, address, hostOffset));
  if (isShared) fault.detail = "in shared memory";
  fault.earlier = earlierAccessAt(earlier.site, run_->note);
  fault.earlier.invocation = invocationOf(earlier.stamp);
  fault.earlier.lacks = phraseOf(collision.lack);
  dispatch_->observer->onFault(fault);
}

}  // namespace scoria::checks
