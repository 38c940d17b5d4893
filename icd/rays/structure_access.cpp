#include "icd/rays/structure_access.hpp"

#include <bit>

#include "icd/base/error.hpp"
#include "icd/faults/monitor.hpp"

namespace scoria::icd {
namespace {

ordering::Use pipelineUseOf(StructureUse use, bool writes) {
  constexpr ordering::Stages kBuild = VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_BUILD_BIT_KHR;
  constexpr ordering::Stages kCopy = VK_PIPELINE_STAGE_2_ACCELERATION_STRUCTURE_COPY_BIT_KHR;
  if (use == StructureUse::BuildInput) return {kBuild, VK_ACCESS_2_SHADER_READ_BIT};
  if (use == StructureUse::Serial)
    return {kCopy, writes ? VK_ACCESS_2_TRANSFER_WRITE_BIT : VK_ACCESS_2_TRANSFER_READ_BIT};
  return {use == StructureUse::Built ? kBuild : kCopy,
          writes ? VK_ACCESS_2_ACCELERATION_STRUCTURE_WRITE_BIT_KHR : VK_ACCESS_2_ACCELERATION_STRUCTURE_READ_BIT_KHR};
}

}  // namespace

StructureAccess::StructureAccess(Executor& executor, std::string_view command)
    : device_(executor.device()), executor_(&executor), command_(command) {}

StructureAccess::StructureAccess(Device& device, std::string_view command) : device_(device), command_(command) {
  guard_.emplace(device.addressSpace());
}

std::span<std::byte> StructureAccess::bytesFrom(const BufferRange& range, StructureUse use) const {
  // A host pointer has no bounds that the driver could know.
  constexpr size_t kUnboundedBytes = size_t{1} << 47;
  const bool isPointer = isOnHost() && (use == StructureUse::BuildInput || use == StructureUse::Serial);
  const std::span<std::byte> bytes =
      isPointer ? std::span(std::bit_cast<std::byte*>(range.buffer), raw(range.buffer) != 0 ? kUnboundedBytes : 0)
                : device_.addressSpace().bytesFrom(range.buffer);
  return bytes.subspan(std::min<uint64_t>(range.offsetBytes, bytes.size()));
}

// A range must stay in the region that it begins in. Its base may be the start of the whole buffer.
bool StructureAccess::admits(const StructureTransfer& given, abi::AccessKind access) const {
  using Cause = abi::ShaderFault::Cause;
  const BufferRange& range = given.range;
  const memory::AddressSpace& space = device_.addressSpace();
  if (isOnHost() ? bytesFrom(range, given.use).size() < range.sizeBytes
                 : !space.hasRange(range.buffer, range.offsetBytes, range.sizeBytes)) {
    reportAccess(range, access, given.detail);
    return false;
  }
  if (isOnHost()) return true;
  const memory::RegionBounds region = space.regionAround(range.address());
  const bool isFreed = region.kind == memory::RegionBounds::Kind::Freed;
  if (region.kind == memory::RegionBounds::Kind::Untagged ||
      (!isFreed && region.holds(range.address(), range.sizeBytes)))
    return true;
  faults::reportAccess(executor_->monitor(), executor_->labels(), command_,
                       {.cause = isFreed ? Cause::FreedRegion : Cause::Region,
                        .access = access,
                        .base = range.address(),
                        .address = range.address(),
                        .detail = given.detail},
                       range.sizeBytes);
  return false;
}

Transfer StructureAccess::transferOf(const StructureTransfer& given, bool writes) const {
  return {.range = given.range,
          .command = command_,
          .rows = given.rows,
          .use = pipelineUseOf(given.use, writes),
          .alignmentBytes = given.alignmentBytes};
}

std::span<const std::byte> StructureAccess::read(const StructureTransfer& given) const {
  if (!admits(given, abi::AccessKind::Load)) return {};
  return isOnHost() ? bytesFrom(given.range, given.use).first(given.range.sizeBytes)
                    : executor_->read(transferOf(given, false));
}

std::span<std::byte> StructureAccess::write(const StructureTransfer& given) const {
  if (!admits(given, abi::AccessKind::Store)) return {};
  return isOnHost() ? bytesFrom(given.range, given.use).first(given.range.sizeBytes)
                    : executor_->write(transferOf(given, true));
}

std::span<std::byte> StructureAccess::writeStructure(const BufferRange& object, uint64_t sizeBytes,
                                                     StructureUse use) const {
  if (sizeBytes <= object.sizeBytes) {
    return write({{object.buffer, object.offsetBytes, sizeBytes}, use, "the destination is at this address"});
  }
  reportTooSmall(object, sizeBytes);
  return {};
}

std::optional<rays::Structure> StructureAccess::readHeader(const BufferRange& place, rays::Level level,
                                                           StructureUse use, std::string_view subject) const {
  const BufferRange header{place.buffer, place.offsetBytes, sizeof(rays::Header)};
  if (bytesFrom(place, use).empty()) {
    reportAccess(header, abi::AccessKind::Load, subject);
    return std::nullopt;
  }
  const rays::Structure structure = openStructure(device_.addressSpace(), device_.structures(), place.address(), level);
  if (structure.flaw == rays::Flaw::InFreedRegion) {
    isOnHost() ? fail("a structure lies in a region that has been freed") : void(read({header, use, subject}));
    return std::nullopt;
  }
  if (structure.flaw != rays::Flaw::None) {
    report(diagnostics::FaultKind::InvalidStructure, place.address(),
           std::string(subject).append(": ").append(describe(structure.flaw)));
    return std::nullopt;
  }
  return read({header, use, subject}).empty() ? std::nullopt : std::optional(structure);
}

std::optional<rays::Structure> StructureAccess::readStructure(const BufferRange& place, StructureUse use) const {
  constexpr std::string_view kSubject = "the source is at this address";
  const std::optional<rays::Structure> structure = readHeader(place, rays::Level::Either, use, kSubject);
  if (!structure || read({{place.buffer, place.offsetBytes, structure->header.sizeBytes()}, use, kSubject}).empty()) {
    return std::nullopt;
  }
  return structure;
}

void StructureAccess::reportAccess(const BufferRange& range, abi::AccessKind access, std::string_view detail) const {
  if (isOnHost()) fail("it cannot reach the memory that it needs (" + std::string(detail) + ")");
  faults::reportTransfer(executor_->monitor(), executor_->labels(), range, access, command_, detail);
}

void StructureAccess::reportTooSmall(const BufferRange& object, uint64_t neededBytes) const {
  reportAccess({object.buffer, object.offsetBytes, neededBytes}, abi::AccessKind::Store,
               "the destination was created with a size of " + std::to_string(object.sizeBytes) + " bytes, but needs " +
                   std::to_string(neededBytes));
}

void StructureAccess::report(diagnostics::FaultKind kind, memory::DeviceAddress address,
                             std::string_view detail) const {
  if (isOnHost()) fail(detail);
  faults::reportBrokenRule(executor_->monitor(), executor_->labels(), {kind, command_, detail, address});
}

void StructureAccess::fail(std::string_view detail) const {
  throw Error(VK_ERROR_UNKNOWN, device_, std::string(command_).append(" failed: ").append(detail));
}

}  // namespace scoria::icd
