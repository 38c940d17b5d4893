#include "icd/faults/blame.hpp"

#include <algorithm>

namespace scoria::icd::faults {
namespace {

using Cause = abi::ShaderFault::Cause;
using diagnostics::FaultKind;
using diagnostics::Hint;
using memory::DeviceAddress;
using memory::Tenancy;

// A shader may add an offset to null as an integer, and only then make a pointer of it. No buffer's address is this
// low, even when cut to 32 bits.
constexpr uint64_t kNullRegionBytes = memory::kGranuleBytes;

Verdict classifyPointer(const memory::AddressSpace& space, DeviceAddress base, DeviceAddress address) {
  // A base that is near no buffer may have been biased, or be null with a whole address for its offset.
  for (const DeviceAddress suspect : {base, address}) {
    switch (space.tenancy(suspect)) {
      case Tenancy::None: break;
      case Tenancy::Unbound: return {FaultKind::WildPointer, suspect};
      case Tenancy::Bound: return {FaultKind::OutOfBounds, suspect};
      case Tenancy::MemoryFreed:
      case Tenancy::Destroyed: return {FaultKind::UseAfterFree, suspect};
    }
  }
  return {raw(base) < kNullRegionBytes ? FaultKind::NullPointer : FaultKind::WildPointer};
}

diagnostics::Place reportedPlace(const memory::Resource& resource, std::optional<int64_t> offsetBytes) {
  return {memory::isImageAddress(resource.address), resource.name, raw(resource.address), resource.sizeBytes,
          offsetBytes};
}

std::optional<Hint> hintFor(const memory::AddressSpace& space, uint64_t base) {
  const auto pointingAt = [](Hint::Kind kind, const memory::ResourceOffset& place) {
    return Hint{kind, reportedPlace(place.resource, place.offsetBytes)};
  };
  if (const auto place = space.findByHostPointer(base)) return pointingAt(Hint::Kind::HostPointer, *place);
  const bool fits32Bits = base <= UINT32_MAX || static_cast<int64_t>(base) == static_cast<int32_t>(base);
  if (fits32Bits && base >= kNullRegionBytes) {
    const auto place = space.findByLowBits(static_cast<uint32_t>(base));
    if (place) return pointingAt(Hint::Kind::Truncated, *place);
  }
  if (memory::isHostMapped(base)) return Hint{Hint::Kind::HostPointer};
  return std::nullopt;
}

void explainState(const memory::Resource& owner, diagnostics::Fault& record) {
  if (record.kind == FaultKind::WildPointer && record.detail.empty()) record.detail = "no memory is bound there";
  if (record.kind != FaultKind::UseAfterFree || owner.tenancy < Tenancy::MemoryFreed) return;
  const auto age = std::chrono::steady_clock::now() - owner.ended.time;
  record.release = {owner.tenancy == Tenancy::MemoryFreed, owner.ended.tick,
                    static_cast<uint64_t>(std::chrono::duration_cast<std::chrono::milliseconds>(age).count())};
}

void explainNeighbour(const memory::AddressSpace& space, const memory::Resource& owner, int64_t offsetBytes,
                      diagnostics::Fault& record) {
  if (record.kind == FaultKind::OutOfBounds && offsetBytes >= 0) {
    if (static_cast<uint64_t>(offsetBytes) + record.access->sizeBytes <= owner.sizeBytes) return;
    offsetBytes = std::max(offsetBytes, static_cast<int64_t>(owner.sizeBytes));  // the first byte that is outside
  }
  if (const std::optional<memory::Neighbour> found = space.neighbour(owner, offsetBytes)) {
    record.neighbour = {reportedPlace(found->place.resource, found->place.offsetBytes), found->adjacent};
  }
}

}  // namespace

diagnostics::AccessKind reportedAccess(abi::AccessKind access) {
  if (access == abi::AccessKind::Load) return diagnostics::AccessKind::Load;
  return access == abi::AccessKind::Store ? diagnostics::AccessKind::Store : diagnostics::AccessKind::Atomic;
}

std::optional<diagnostics::AccessKind> accessOf(const abi::ShaderFault& fault) {
  if (fault.cause == Cause::BarrierDivergence || fault.cause == Cause::Stopped || fault.cause == Cause::Rule ||
      fault.cause == Cause::Structure) {
    return std::nullopt;
  }
  return reportedAccess(fault.access);
}

Verdict classify(const memory::AddressSpace& space, const abi::ShaderFault& fault) noexcept {
  switch (fault.cause) {
    case Cause::Pointer: return classifyPointer(space, fault.base, fault.address);
    case Cause::Descriptor:
    case Cause::Image: return classifyPointer(space, fault.base, fault.base);
    case Cause::Stale: return {FaultKind::UseAfterFree, fault.base};
    case Cause::Index: return {FaultKind::OutOfBounds};
    case Cause::Misaligned: return {FaultKind::Misaligned, fault.address};
    case Cause::Structure: return {FaultKind::InvalidStructure, fault.address};
    case Cause::BarrierDivergence: return {FaultKind::BarrierDivergence};
    case Cause::Stopped: return {FaultKind::Timeout};
    case Cause::Uninitialized: return {FaultKind::UninitializedRead, fault.address};
    case Cause::Race: return {FaultKind::DataRace, fault.address};
    case Cause::Rule: break;  // its reporter knows the kind
  }
  return {};
}

void explain(const memory::AddressSpace& space, const abi::ShaderFault& fault, uint64_t sizeBytes, Verdict verdict,
             diagnostics::Fault& record) {
  record.detail = fault.detail;
  if (!accessOf(fault)) {
    if (const std::optional<memory::Resource> owner = space.owner(verdict.suspect)) {
      record.buffer = reportedPlace(*owner, static_cast<int64_t>(raw(verdict.suspect) - raw(owner->address)));
    }
    return;
  }

  const bool isChecked = fault.cause == Cause::Uninitialized || fault.cause == Cause::Race;
  const bool hasAddress =
      isChecked ? raw(fault.address) != 0
                : fault.cause != Cause::Index && fault.cause != Cause::Image && fault.cause != Cause::Stale;
  record.access = {reportedAccess(fault.access), sizeBytes};
  if (hasAddress) record.access->address = raw(fault.address);
  if (fault.cause == Cause::Misaligned) record.alignmentBytes = fault.alignment;
  if (fault.cause == Cause::Descriptor && verdict.kind == FaultKind::NullPointer && record.detail.empty()) {
    record.detail = "the descriptor is null, or was never written";
  }

  const std::optional<memory::Resource> owner = space.owner(verdict.suspect);
  if (!owner) {
    if (hasAddress && verdict.suspect == DeviceAddress{}) record.hint = hintFor(space, raw(fault.base));
    return;
  }
  const auto offsetBytes = static_cast<int64_t>(raw(fault.address) - raw(owner->address));
  record.buffer = reportedPlace(*owner, hasAddress ? std::optional(offsetBytes) : std::nullopt);
  if (fault.cause == Cause::Descriptor) record.descriptor = {raw(fault.base) - raw(owner->address), fault.rangeBytes};
  explainState(*owner, record);
  if (hasAddress && !isChecked && fault.cause != Cause::Misaligned)
    explainNeighbour(space, *owner, offsetBytes, record);
}

}  // namespace scoria::icd::faults
