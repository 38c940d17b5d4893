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

// The byte 4 GiB away from `address`, if its buffer lies across the multiple of 4 GiB that is between the two.
std::optional<memory::ResourceOffset> findAcrossCarry(const memory::AddressSpace& space, uint64_t address) {
  constexpr uint64_t kCarry = uint64_t{1} << 32;
  for (const uint64_t meant : {address + kCarry, address - kCarry}) {
    const std::optional<memory::Resource> owner = space.owner(DeviceAddress{meant});
    if (!owner || owner->tenancy != Tenancy::Bound || meant - raw(owner->address) >= owner->sizeBytes) continue;
    const uint64_t farEnd = raw(owner->address) + (meant > address ? 0 : owner->sizeBytes - 1);
    if (farEnd / kCarry == address / kCarry)
      return memory::ResourceOffset{*owner, static_cast<int64_t>(meant - raw(owner->address))};
  }
  return std::nullopt;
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
  if (const auto place = findAcrossCarry(space, base)) return pointingAt(Hint::Kind::LostCarry, *place);
  if (memory::isHostMapped(base)) return Hint{Hint::Kind::HostPointer};
  return std::nullopt;
}

diagnostics::Release releaseAt(memory::Moment moment, diagnostics::Release::By by) {
  const auto age = std::chrono::steady_clock::now() - moment.time;
  return {by, moment.tick, static_cast<uint64_t>(std::chrono::duration_cast<std::chrono::milliseconds>(age).count())};
}

// What the region, or the page of a sparse resource, has to say.
void explainPart(const memory::AddressSpace& space, const abi::ShaderFault& fault, Verdict verdict,
                 const memory::Resource& owner, diagnostics::Fault& record) {
  using By = diagnostics::Release::By;
  if (const std::optional<memory::Region> region = space.regionAt(verdict.inRegion)) {
    record.region = {region->name, raw(region->address) - raw(owner.address), region->sizeBytes};
    if (fault.cause == Cause::FreedRegion && region->freed) record.release = releaseAt(*region->freed, By::FreeRegion);
  }
  if (fault.cause == Cause::UnboundPage) {
    record.detail = memory::isImageAddress(owner.address)
                        ? "some pages of this sparse image have no memory, and all must have"
                        : "no memory is bound to this page, and the buffer lacks VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT";
  }
  if (fault.cause != Cause::FreedPage) return;
  record.detail = "freeing memory does not unbind it from a sparse resource";
  const memory::Stretch pages = space.stretchAt(fault.base);
  if (pages.kind == memory::Stretch::Kind::Freed) record.release = releaseAt(pages.freed, By::FreeMemory);
}

void explainState(const memory::Resource& owner, diagnostics::Fault& record) {
  if (record.kind == FaultKind::WildPointer && record.detail.empty()) record.detail = "no memory is bound there";
  if (record.kind != FaultKind::UseAfterFree || owner.tenancy < Tenancy::MemoryFreed) return;
  using By = diagnostics::Release::By;
  record.release = releaseAt(owner.ended, owner.tenancy == Tenancy::MemoryFreed ? By::FreeMemory : By::Destroy);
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
      fault.cause == Cause::NonUniform || fault.cause == Cause::Undefined || fault.cause == Cause::Structure ||
      (fault.cause >= Cause::ForeignHandle && fault.cause <= Cause::Depth)) {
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
    case Cause::Region: return {FaultKind::OutOfBounds, fault.base, fault.base};
    case Cause::FreedRegion: return {FaultKind::UseAfterFree, fault.base, fault.base};
    case Cause::UnboundPage: return {FaultKind::WildPointer, fault.base, fault.address};
    case Cause::FreedPage: return {FaultKind::UseAfterFree, fault.base, fault.address};
    case Cause::Incoherent: return {FaultKind::DataRace, fault.address, fault.address};
    case Cause::ForeignHandle: return {FaultKind::WildPointer, fault.address};
    case Cause::Depth: return {FaultKind::OverLimit};
    case Cause::Payload:
    case Cause::Index: return {FaultKind::OutOfBounds};
    case Cause::Misaligned: return {FaultKind::Misaligned, fault.address, fault.address};
    case Cause::Structure: return {FaultKind::InvalidStructure, fault.address};
    case Cause::Mismatch: return {FaultKind::DescriptorMismatch, fault.base};
    case Cause::NonUniform: return {FaultKind::NonUniform};
    case Cause::Undefined: return {FaultKind::UndefinedValue};
    case Cause::BarrierDivergence: return {FaultKind::BarrierDivergence};
    case Cause::Stopped: return {FaultKind::Timeout};
    case Cause::Uninitialized:
      return {FaultKind::UninitializedRead, raw(fault.address) != 0 ? fault.address : fault.base, fault.address};
    case Cause::Race: return {FaultKind::DataRace, fault.address, fault.address};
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

  const bool isChecked =
      fault.cause == Cause::Uninitialized || fault.cause == Cause::Race || fault.cause == Cause::Incoherent;
  const bool hasAddress = isChecked ? raw(fault.address) != 0
                                    : fault.cause != Cause::Index && fault.cause != Cause::Image &&
                                          fault.cause != Cause::Stale && fault.cause != Cause::Mismatch;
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
  explainPart(space, fault, verdict, *owner, record);
  explainState(*owner, record);
  if (hasAddress && !isChecked && fault.cause != Cause::Misaligned && fault.cause != Cause::FreedRegion)
    explainNeighbour(space, *owner, offsetBytes, record);
}

}  // namespace scoria::icd::faults
