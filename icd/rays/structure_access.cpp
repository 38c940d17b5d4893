#include "icd/rays/structure_access.hpp"

#include <bit>

#include "icd/base/error.hpp"
#include "icd/faults/monitor.hpp"

namespace scoria::icd {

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

std::span<std::byte> StructureAccess::take(const StructureTransfer& given, abi::AccessKind access) const {
  const std::span<std::byte> bytes = bytesFrom(given.range, given.use);
  if (bytes.size() < given.range.sizeBytes) {
    reportAccess(given.range, access, given.detail);
    return {};
  }
  if (isOnHost()) return bytes.first(given.range.sizeBytes);
  const Transfer transfer{
      .range = given.range, .command = command_, .rows = given.rows, .alignmentBytes = given.alignmentBytes};
  return access == abi::AccessKind::Store ? executor_->write(transfer) : bytes.first(executor_->read(transfer).size());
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
  faults::reportTransfer(executor_->monitor(), executor_->labels(), range, access, command_, {}, detail);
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
