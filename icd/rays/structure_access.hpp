// How a running command on acceleration structures reaches memory, whether a queue runs it or the host.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "icd/commands/command_buffer.hpp"
#include "rays/structure.hpp"

namespace scoria::icd {

// What memory is to the command. It decides which barriers order an access.
enum class StructureUse : uint8_t {
  BuildInput,  // on the host, this is a pointer
  Built,       // a structure or scratch memory, in a build
  Copied,      // a structure, in a copy or a query
  Serial,      // on the host, this is a pointer too
};

struct StructureTransfer {
  BufferRange range;
  StructureUse use = StructureUse::Built;
  std::string_view detail;      // for the report, if it cannot be accessed
  uint32_t alignmentBytes = 1;  // these two are as in a Transfer
  std::optional<image::Box> rows;
};

// On a queue, what is wrong becomes a fault. On the host it fails the call, so each member may throw Error.
class StructureAccess {
 public:
  // `command` is an API name.
  StructureAccess(Executor& executor, std::string_view command);
  StructureAccess(Device& device, std::string_view command);

  Device& device() const { return device_; }
  const Executor* executor() const { return executor_; }  // null on the host
  bool isOnHost() const { return executor_ == nullptr; }

  // All that can be accessed from the start of `range`, whatever its size. This alone counts as no access.
  std::span<std::byte> bytesFrom(const BufferRange& range, StructureUse use) const;

  // Empty unless all of the range can be accessed.
  std::span<const std::byte> read(const StructureTransfer& given) const;
  std::span<std::byte> write(const StructureTransfer& given) const;

  // The first `sizeBytes` of an acceleration structure object's range.
  std::span<std::byte> writeStructure(const BufferRange& object, uint64_t sizeBytes, StructureUse use) const;

  // `subject` says why the command looks there, such as "the source is at this address".
  std::optional<rays::Structure> readHeader(const BufferRange& place, rays::Level level, StructureUse use,
                                            std::string_view subject) const;
  std::optional<rays::Structure> readStructure(const BufferRange& place, StructureUse use) const;

  void reportAccess(const BufferRange& range, abi::AccessKind access, std::string_view detail) const;
  void reportTooSmall(const BufferRange& object, uint64_t neededBytes) const;
  void report(diagnostics::FaultKind kind, memory::DeviceAddress address, std::string_view detail) const;

 private:
  bool admits(const StructureTransfer& given, abi::AccessKind access) const;
  Transfer transferOf(const StructureTransfer& given, bool writes) const;
  [[noreturn]] void fail(std::string_view detail) const;

  Device& device_;
  Executor* executor_ = nullptr;
  std::string_view command_;
  std::optional<memory::AddressSpace::WorkGuard> guard_;  // on the host
};

// Records a call of body(const StructureAccess&).
template <class Body>
void recordWithStructures(VkCommandBuffer commands, std::string_view command, Body body) {
  CommandBuffer::from(commands)->record([=](Executor& executor) { body(StructureAccess(executor, command)); });
}

}  // namespace scoria::icd
