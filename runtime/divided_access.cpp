#include "runtime/divided_access.hpp"

#include <algorithm>

#include "memory/coherence/host_copy.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime {
namespace {

using memory::DeviceAddress;
using memory::RegionBounds;
using memory::Stretch;

// Bytes that compiled code may access through this pointer or descriptor with no further thought. It may be empty.
Stretch boundsAround(const Frame& frame, DeviceAddress address, uint64_t rangeBytes) {
  const memory::AddressSpace& space = *frame.dispatch->addressSpace;
  Stretch stretch = space.stretchAt(address);
  if (stretch.kind != Stretch::Kind::Bytes || stretch.hostCopy != nullptr) return {};
  if (!frame.session->options.checks.bounds) {
    // Such code would run on from one run of pages into whatever follows it in the host's memory.
    const bool isWhole = stretch.end == stretch.resourceEnd &&
                         space.stretchAt(DeviceAddress{stretch.begin - 1}).kind == Stretch::Kind::Outside;
    return isWhole ? stretch : Stretch{};
  }
  if (rangeBytes != 0) return space.liesInFreedRegion(address, rangeBytes) ? Stretch{} : stretch;
  const RegionBounds region = space.regionAround(address);
  if (region.kind == RegionBounds::Kind::Freed) return {};
  stretch.begin = std::max(stretch.begin, region.begin);
  stretch.end = std::min(stretch.end, region.end);
  return stretch;
}

}  // namespace

void narrowBounds(const Frame& frame, uint64_t count, uint64_t* numbers) noexcept {
  const uint64_t* const addresses = numbers;
  const uint64_t* const ranges = numbers + count;
  uint64_t* const ends = numbers + 2 * count;
  uint64_t* const hostOffsets = numbers + 3 * count;
  if (count > 1) frame.dispatch->addressSpace->prefetchRegions({addresses, count});
  Stretch bounds;
  for (uint64_t lane = 0; lane < count; ++lane) {
    if (ends[lane] != memory::kDividedEnd) continue;
    const DeviceAddress address{addresses[lane]};
    if (ranges[lane] != 0 || !bounds.holds(address, 1)) bounds = boundsAround(frame, address, ranges[lane]);
    ends[lane] = bounds.end;
    hostOffsets[lane] = bounds.hostOffset;
  }
  if (count == 1) numbers[4] = bounds.begin;
}

std::optional<Reach> DividedAccess::refusalByRegion(DeviceAddress base, DeviceAddress address, uint64_t sizeBytes) {
  using enum ShaderFault::Cause;
  const auto refusal = [](ShaderFault::Cause cause, DeviceAddress suspect) {
    return Reach{Reach::Outcome::Dropped, nullptr, cause, suspect};
  };
  if (!space_.traitsAt(base).hasRegions) {
    region_ = {.end = 0};
  } else if (!region_.holds(base, 1)) {
    region_ = space_.regionAround(base);
  }
  const bool staysInside = region_.holds(address, sizeBytes);
  if (region_.kind == RegionBounds::Kind::Live)
    return staysInside ? std::nullopt : std::optional(refusal(Region, base));
  if (region_.kind == RegionBounds::Kind::Untagged && staysInside) return std::nullopt;

  const RegionBounds reached = space_.regionAround(address);
  if (region_.kind == RegionBounds::Kind::Freed) {
    // A pointer to the end of a live region may count back from there, whatever lies after it.
    const bool countsBack = reached.kind == RegionBounds::Kind::Live && reached.end == raw(base);
    if (!countsBack || !reached.holds(address, sizeBytes)) return refusal(FreedRegion, base);
  }
  if (reached.kind == RegionBounds::Kind::Freed) return refusal(FreedRegion, address);
  return std::nullopt;
}

Reach DividedAccess::reach(DeviceAddress base, uint64_t rangeBytes, DeviceAddress address, uint64_t sizeBytes) {
  if (rangeBytes == 0) {
    if (const std::optional<Reach> refused = refusalByRegion(base, address, sizeBytes)) return *refused;
  } else if (space_.liesInFreedRegion(base, rangeBytes)) {
    return {Reach::Outcome::Dropped, nullptr, ShaderFault::Cause::FreedRegion, base};
  }

  if (!stretch_.holds(address, 1)) stretch_ = space_.stretchAt(address);
  if (stretch_.kind == Stretch::Kind::Outside || sizeBytes > stretch_.resourceEnd - raw(address)) return {};
  Reach reach{Reach::Outcome::Split};
  if (!stretch_.holds(address, sizeBytes)) {
    space_.forEachStretch(address, sizeBytes, [&](const Stretch& part) { visit(part, reach); });
    return reach;
  }
  const bool isResident = stretch_.kind == Stretch::Kind::Bytes;
  reach = isResident ? Reach{Reach::Outcome::Direct, stretch_.hostAt(address)} : Reach{Reach::Outcome::Dropped};
  if (isResident && stretch_.hostCopy == nullptr) return reach;
  Stretch part = stretch_;
  part.begin = raw(address);
  part.end = raw(address) + sizeBytes;
  visit(part, reach);
  return reach;
}

void DividedAccess::visit(const Stretch& part, Reach& reach) {
  using enum ShaderFault::Cause;
  const DeviceAddress address{part.begin};
  if (part.kind == Stretch::Kind::Unbound || part.kind == Stretch::Kind::Freed) {
    reach = {Reach::Outcome::Dropped, nullptr, part.kind == Stretch::Kind::Freed ? FreedPage : UnboundPage, address};
  }
  if (part.hostCopy == nullptr || reach.outcome == Reach::Outcome::Dropped) return;
  if (access_ != AccessKind::Load) part.hostCopy->noteWrite(part.bytes(), address);
  if (access_ == AccessKind::Store || !part.hostCopy->hasUnflushed(part.bytes())) return;
  if (unflushedPhrase_.empty()) unflushedPhrase_ = part.hostCopy->describeUnflushed(part.bytes());
  reach.cause = Incoherent;
}

void DividedAccess::load(DeviceAddress address, std::span<std::byte> bytes) const {
  std::ranges::fill(bytes, std::byte{});
  space_.forEachStretch(address, bytes.size(), [&](const Stretch& part) {
    if (part.kind == Stretch::Kind::Bytes) std::ranges::copy(part.bytes(), &bytes[part.begin - raw(address)]);
  });
}

void DividedAccess::store(DeviceAddress address, std::span<const std::byte> bytes) const {
  space_.forEachStretch(address, bytes.size(), [&](const Stretch& part) {
    if (part.kind != Stretch::Kind::Bytes) return;
    std::ranges::copy(bytes.subspan(part.begin - raw(address), part.end - part.begin), part.bytes().begin());
  });
}

}  // namespace scoria::runtime
