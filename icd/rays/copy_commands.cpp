// The commands that copy, serialise and measure acceleration structures.
#include <algorithm>
#include <bit>
#include <cstring>

#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"
#include "icd/rays/deferred_operation.hpp"
#include "icd/rays/structure_access.hpp"
#include "icd/resources/acceleration_structure.hpp"
#include "icd/sync/query_pool.hpp"
#include "rays/serial.hpp"

namespace scoria::icd {
namespace {

StructureTransfer serialAt(memory::DeviceAddress address, uint64_t sizeBytes) {
  return {{address, 0, sizeBytes},
          StructureUse::Serial,
          "the serialised structure is at this address",
          kStructureAlignmentBytes};
}

rays::SerialHeader serialHeaderOf(const Device& device, const rays::Header& header) {
  return rays::SerialHeader::of(header, std::bit_cast<rays::Uuid>(device.physicalDevice().properties().driverUUID));
}

// A structure has no gaps, so to compact it is to clone it.
auto structureCopy(const VkCopyAccelerationStructureInfoKHR& info) {
  return [from = AccelerationStructure::rangeOf(info.src),
          to = AccelerationStructure::rangeOf(info.dst)](const StructureAccess& access) {
    const std::optional<rays::Structure> source = access.readStructure(from, StructureUse::Copied);
    if (!source) return;
    const std::span<std::byte> out = access.writeStructure(to, source->header.sizeBytes(), StructureUse::Copied);
    if (!out.empty()) std::memmove(out.data(), source->start, out.size());
  };
}

auto serialization(const VkCopyAccelerationStructureToMemoryInfoKHR& info) {
  return [from = AccelerationStructure::rangeOf(info.src),
          to = memory::DeviceAddress{info.dst.deviceAddress}](const StructureAccess& access) {
    const std::optional<rays::Structure> source = access.readStructure(from, StructureUse::Copied);
    if (!source) return;
    const rays::SerialHeader header = serialHeaderOf(access.device(), source->header);
    const std::span<std::byte> out = access.write(serialAt(to, header.serialBytes));
    if (!out.empty()) serialize(*source, header, out.data());
  };
}

auto deserialization(const VkCopyMemoryToAccelerationStructureInfoKHR& info) {
  return [from = memory::DeviceAddress{info.src.deviceAddress},
          to = AccelerationStructure::rangeOf(info.dst)](const StructureAccess& access) {
    const auto refuse = [&](std::string_view why) {
      access.report(diagnostics::FaultKind::InvalidStructure, from, why);
    };
    constexpr std::string_view kDamaged = "the serialised structure is damaged";
    auto in = access.read(serialAt(from, sizeof(rays::SerialHeader)));
    if (in.empty()) return;
    const auto header = rays::readAt<rays::SerialHeader>(in.data());
    if (!header.version.isCompatible()) {
      return refuse("the source is not a structure that was serialised by a compatible version of this driver");
    }
    if (!header.isConsistent()) return refuse(kDamaged);
    in = access.read(serialAt(from, header.serialBytes));
    if (in.empty()) return;
    const std::span<std::byte> out = access.writeStructure(to, header.structureBytes, StructureUse::Copied);
    if (!out.empty() && !deserialize(header, in.data(), out.data())) refuse(kDamaged);
  };
}

// Zero if there is no structure.
uint64_t measureStructure(const StructureAccess& access, const BufferRange& place, VkQueryType type) {
  const std::optional<rays::Structure> structure =
      access.readHeader(place, rays::Level::Either, StructureUse::Copied, "the structure to query is at this address");
  if (!structure) return 0;
  const rays::SerialHeader serial = serialHeaderOf(access.device(), structure->header);
  switch (type) {
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR: return serial.serialBytes;
    case VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR: return serial.addressCount;
    default: return serial.structureBytes;
  }
}

}  // namespace

void entry::vkCmdCopyAccelerationStructureKHR(VkCommandBuffer commands,
                                              const VkCopyAccelerationStructureInfoKHR* info) {
  recordWithStructures(commands, "vkCmdCopyAccelerationStructureKHR", structureCopy(*info));
}

void entry::vkCmdCopyAccelerationStructureToMemoryKHR(VkCommandBuffer commands,
                                                      const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
  recordWithStructures(commands, "vkCmdCopyAccelerationStructureToMemoryKHR", serialization(*info));
}

void entry::vkCmdCopyMemoryToAccelerationStructureKHR(VkCommandBuffer commands,
                                                      const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
  recordWithStructures(commands, "vkCmdCopyMemoryToAccelerationStructureKHR", deserialization(*info));
}

void entry::vkCmdWriteAccelerationStructuresPropertiesKHR(VkCommandBuffer handle, uint32_t count,
                                                          const VkAccelerationStructureKHR* structures,
                                                          VkQueryType type, VkQueryPool pool, uint32_t first) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.retain(QueryPool::from(pool)->storage());
  const std::span<Query> queries = QueryPool::from(pool)->range(commands, first, count);
  for (uint32_t i = 0; i < count; ++i) {
    recordWithStructures(
        handle, "vkCmdWriteAccelerationStructuresPropertiesKHR",
        [place = AccelerationStructure::rangeOf(structures[i]), type,
         query = &queries[i]](const StructureAccess& access) {
          const uint64_t value = measureStructure(access, place, type);
          access.device().progress().update(
              [&] { *query = {.values = {value}, .available = true, .clock = access.executor()->clockForQuery()}; });
        });
  }
}

VkResult entry::vkCopyAccelerationStructureKHR(VkDevice device, VkDeferredOperationKHR operation,
                                               const VkCopyAccelerationStructureInfoKHR* info) {
  structureCopy (*info)(StructureAccess(*Device::from(device), "vkCopyAccelerationStructureKHR"));
  return doneAtOnce(operation);
}

VkResult entry::vkCopyAccelerationStructureToMemoryKHR(VkDevice device, VkDeferredOperationKHR operation,
                                                       const VkCopyAccelerationStructureToMemoryInfoKHR* info) {
  serialization (*info)(StructureAccess(*Device::from(device), "vkCopyAccelerationStructureToMemoryKHR"));
  return doneAtOnce(operation);
}

VkResult entry::vkCopyMemoryToAccelerationStructureKHR(VkDevice device, VkDeferredOperationKHR operation,
                                                       const VkCopyMemoryToAccelerationStructureInfoKHR* info) {
  deserialization (*info)(StructureAccess(*Device::from(device), "vkCopyMemoryToAccelerationStructureKHR"));
  return doneAtOnce(operation);
}

VkResult entry::vkWriteAccelerationStructuresPropertiesKHR(VkDevice device, uint32_t count,
                                                           const VkAccelerationStructureKHR* structures,
                                                           VkQueryType type, size_t sizeBytes, void* data,
                                                           size_t strideBytes) {
  const StructureAccess access(*Device::from(device), "vkWriteAccelerationStructuresPropertiesKHR");
  if (ResultFormat{1, VK_QUERY_RESULT_64_BIT, strideBytes}.sizeBytes(count) > sizeBytes) {
    throw Error(VK_ERROR_UNKNOWN, access.device(),
                "vkWriteAccelerationStructuresPropertiesKHR was given too little room for the results");
  }
  for (uint32_t i = 0; i < count; ++i) {
    rays::writeAt(static_cast<std::byte*>(data) + i * strideBytes,
                  measureStructure(access, AccelerationStructure::rangeOf(structures[i]), type));
  }
  return VK_SUCCESS;
}

void entry::vkGetDeviceAccelerationStructureCompatibilityKHR(VkDevice /*device*/,
                                                             const VkAccelerationStructureVersionInfoKHR* info,
                                                             VkAccelerationStructureCompatibilityKHR* answer) {
  const auto version = rays::readAt<rays::SerialVersion>(reinterpret_cast<const std::byte*>(info->pVersionData));
  *answer = version.isCompatible() ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
                                   : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

}  // namespace scoria::icd
