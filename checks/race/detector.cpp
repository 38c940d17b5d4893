#include "checks/race/detector.hpp"

#include <utility>

#include "checks/race/cells.hpp"
#include "memory/address_space.hpp"

namespace scoria::checks {

namespace {

// Whether a lane's store changes these of its bytes. The lanes below it count as having stored already.
bool storeChanges(const LaneAccesses& accesses, uint32_t lane, uint64_t offsetBytes, uint64_t sizeBytes) {
  const uint32_t componentBytes = accesses.componentBytes();
  const auto stored = [&](uint32_t by, uint64_t offset) {
    return accesses.data[offset / componentBytes].bytes[uint64_t{by} * componentBytes + offset % componentBytes];
  };
  for (uint64_t offset = offsetBytes; offset < offsetBytes + sizeBytes; ++offset) {
    std::byte present = accesses.bytes(lane)[offset];
    forEachLane(accesses.laneMask & ((uint64_t{1} << lane) - 1), [&](uint32_t below) {
      const uint64_t theirs = accesses.hosts[lane] + offset - accesses.hosts[below];
      if (theirs < accesses.sizeBytes()) present = stored(below, theirs);
    });
    if (present != stored(lane, offset)) return true;
  }
  return false;
}

}  // namespace

EarlierAccess describeEarlier(const PastCommand& command, Stamp stamp, bool writes) {
  EarlierAccess earlier{.command = command.note.get(),
                        .access = isAtomic(stamp) ? AccessKind::Atomic
                                  : writes        ? AccessKind::Store
                                                  : AccessKind::Load};
  if (command.kernel == nullptr) return earlier;
  earlier.invocation = command.invocationOf(stamp);
  if (siteNumberOf(stamp) == 0) return earlier;
  const compiler::Site& site = command.kernel->sites[siteNumberOf(stamp)];
  earlier.location = site.location;
  earlier.sizeBytes = ir::byteSize(site.type) * site.components;
  return earlier;
}

void RaceDetector::beginCommand(const Command& command) {
  if (timeline_.isRunningOut() && !command.continuesDraw) {
    shadow_.forget(0, UINT64_MAX);
    timeline_.restart();
  }
  timeline_.beginCommand(command);
}

void RaceDetector::beginDraw(std::function<void(Stage)> beginStage) {
  beginStage_ = std::move(beginStage);
  stage_ = Stage::Compute;
}

void RaceDetector::enterStage(Stage stage, const compiler::Kernel& kernel) {
  if (std::exchange(stage_, stage) == stage) return;
  beginStage_(stage);
  timeline_.beginStage(kernel);
}

void RaceDetector::check(const LaneAccesses& accesses, uint64_t lanes) {
  const compiler::Site& site = accesses.site;
  const bool atomic = site.op == ir::Op::Atomic;
  const bool shakesHands = atomic && timeline_.takesPart(site.access);
  Visit visit{.sizeBytes = accesses.sizeBytes(),
              .writes = accesses.writes(),
              .bypassesCaches = atomic || site.access.scope != ir::Scope::Invocation};
  noteWindow(accesses.siteNumber, accesses.hostOffsets[std::countr_zero(lanes)]);
  forEachLane(lanes, [&](uint32_t lane) {
    const uint32_t local = accesses.frame.firstLocalIndex + lane;
    visit.address = accesses.hosts[lane] - accesses.shadowOrigin();
    visit.stamp = makeStamp(timeline_.now(), accesses.siteNumber, atomic, local);
    if (shakesHands) timeline_.beginAtomic(site.access, local, visit.address);
    const auto changes = [&](uint64_t offset, uint64_t size) { return storeChanges(accesses, lane, offset, size); };
    const std::optional<Collision> collision =
        CellVisitor(timeline_, timeline_.horizon(accesses.isShared()), visit, changes).run(shadow_);
    if (shakesHands) timeline_.endAtomic(site.access, local, visit.address);
    if (collision) report(accesses, lane, *collision);
  });
}

void RaceDetector::report(const LaneAccesses& accesses, uint32_t lane, const Collision& collision) {
  const Dispatch& dispatch = *accesses.frame.dispatch;
  ShaderFault fault = accesses.fault(ShaderFault::Cause::Race, lane);
  EarlierAccess& earlier = fault.earlier = collision.earlier;
  if (accesses.isShared()) fault.detail = "in shared memory";
  if (timeline_.isFurtherOn(collision.stamp, earlier.location, fault.location, accesses.frame.firstLocalIndex + lane)) {
    std::swap(fault.access, earlier.access);
    std::swap(fault.location, earlier.location);
    earlier.invocation = std::exchange(fault.invocation, earlier.invocation.value_or(Invocation{}));
    std::swap(fault.sizeBytes, earlier.sizeBytes);
    const std::byte* host = accesses.bytes(lane) + collision.offsetBytes;
    const memory::DeviceAddress theirs{std::bit_cast<uint64_t>(host) -
                                       hostOffsets_[siteNumberOf(collision.stamp) % hostOffsets_.size()]};
    if (dispatch.addressSpace->translate(theirs, 1) == host) fault.base = fault.address = theirs;
  }
  dispatch.observer->onFault(fault);
}

std::optional<RaceDetector::TransferRace> RaceDetector::check(std::span<const std::byte> bytes, AccessKind kind,
                                                              std::span<const std::byte> values) {
  const Visit visit{.address = std::bit_cast<uint64_t>(bytes.data()),
                    .sizeBytes = bytes.size(),
                    .stamp = timeline_.now(),
                    .writes = kind == AccessKind::Store,
                    .isTransfer = true};
  const auto changes = [&](uint64_t offsetBytes, uint64_t sizeBytes) {
    for (uint64_t offset = offsetBytes; offset < offsetBytes + sizeBytes; ++offset) {
      if (values.empty() || bytes[offset] != values[offset % values.size()]) return true;
    }
    return false;
  };
  const std::optional<Collision> collision =
      CellVisitor(timeline_, timeline_.horizon(false), visit, changes).run(shadow_);
  if (!collision) return std::nullopt;
  return TransferRace{collision->offsetBytes, collision->earlier};
}

}  // namespace scoria::checks
