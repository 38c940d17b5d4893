#include "icd/resources/device_memory.hpp"

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"
#include "icd/instance/physical_device.hpp"
#include "memory/address_space.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::icd {
namespace {

bool isImportable(VkExternalMemoryHandleTypeFlagBits type, const void* pointer) {
  const auto address = reinterpret_cast<uint64_t>(pointer);
  return (type & kHostPointerHandleTypes) != 0 && address % memory::kPageBytes == 0 && memory::isHostMapped(address);
}

const VkImportMemoryHostPointerInfoEXT* hostImportOf(const VkMemoryAllocateInfo& info) {
  const auto* import =
      findIn<VkImportMemoryHostPointerInfoEXT>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
  return import != nullptr && import->handleType != 0 ? import : nullptr;
}

std::shared_ptr<memory::Backing> makeBacking(const Device& device, const VkMemoryAllocateInfo& info) {
  if (info.memoryTypeIndex >= kMemoryTypeCount) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, device,
                "there is no memory type " + std::to_string(info.memoryTypeIndex));
  }
  if (info.allocationSize > kMaxAllocationBytes) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, device,
                "an allocation of " + std::to_string(info.allocationSize) + " bytes is beyond maxMemoryAllocationSize");
  }
  const VkImportMemoryHostPointerInfoEXT* import = hostImportOf(info);
  if (import == nullptr) {
    memory::UnsetPages* unset = device.unsetPages();
    return unset != nullptr ? unset->take(device.pages(), info.allocationSize)
                            : device.pages().take(info.allocationSize);
  }
  if (!isImportable(import->handleType, import->pHostPointer) ||
      !memory::isHostMapped(reinterpret_cast<uint64_t>(import->pHostPointer) + info.allocationSize - 1)) {
    throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, device, "imported host memory must be mapped, and begin on a page");
  }
  return std::make_shared<memory::Backing>(import->pHostPointer, info.allocationSize);
}

memory::DeviceAddress reserveOpaqueAddress(const Device& device, const VkMemoryAllocateInfo& info) {
  const auto* flags = findIn<VkMemoryAllocateFlagsInfo>(info.pNext, VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO);
  const auto* request = findIn<VkMemoryOpaqueCaptureAddressAllocateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO);
  const uint64_t requested = request != nullptr ? request->opaqueCaptureAddress : 0;
  // A replay may not ask for an import's address (VUID-VkMemoryAllocateInfo-pNext-03332), so an import gets none:
  // the one that it took then could be the one that another object needs.
  if (requested == 0 && hostImportOf(info) != nullptr) return {};
  const bool replayable =
      requested != 0 ||
      (flags != nullptr && (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT) != 0);
  return device.addressSpace().reserve(replayable ? memory::Heap::ReplayMemory : memory::Heap::Memory, 0,
                                       memory::DeviceAddress{requested});
}

}  // namespace

DeviceMemory::DeviceMemory(Device& owner, const VkMemoryAllocateInfo& info)
    : DeviceChild(owner),
      sizeBytes_(info.allocationSize),
      typeIndex_(info.memoryTypeIndex),
      isImported_(hostImportOf(info) != nullptr),
      backing_(makeBacking(owner, info)) {
  opaqueAddress_ = raw(reserveOpaqueAddress(owner, info));
  owner.physicalDevice().heapUsageBytes[typeIndex_] += sizeBytes_;
}

DeviceMemory::~DeviceMemory() {
  device().physicalDevice().heapUsageBytes[typeIndex_] -= sizeBytes_;
  endMemory(device(), backing_, isImported_, "vkFreeMemory");
  device().addressSpace().release(memory::DeviceAddress{opaqueAddress_});
}

void describeRequirements(uint64_t sizeBytes, uint64_t alignment, VkMemoryRequirements2& requirements) {
  requirements.memoryRequirements = {sizeBytes, alignment, kAllMemoryTypes};
  if (auto* dedicated =
          findOut<VkMemoryDedicatedRequirements>(requirements.pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS)) {
    dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
  }
}

VkResult entry::vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info,
                                 const VkAllocationCallbacks* callbacks, VkDeviceMemory* memory) {
  return create<DeviceMemory>(*Device::from(device), callbacks, memory, *info);
}

void entry::vkFreeMemory(VkDevice /*device*/, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
  destroy<DeviceMemory>(memory, callbacks);
}

VkResult entry::vkMapMemory(VkDevice /*device*/, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size,
                            VkMemoryMapFlags /*flags*/, void** data) {
  const DeviceMemory& memory = *DeviceMemory::from(handle);
  if (offset > memory.sizeBytes() || (size != VK_WHOLE_SIZE && size > memory.sizeBytes() - offset)) {
    throw Error(VK_ERROR_MEMORY_MAP_FAILED, memory,
                "the range to map lies beyond an allocation of " + std::to_string(memory.sizeBytes()) + " bytes");
  }
  *data = memory.backing()->data() + offset;
  return VK_SUCCESS;
}

// Memory is always mapped, and coherent.
void entry::vkUnmapMemory(VkDevice /*device*/, VkDeviceMemory /*memory*/) {}

VkResult entry::vkFlushMappedMemoryRanges(VkDevice /*device*/, uint32_t /*count*/,
                                          const VkMappedMemoryRange* /*ranges*/) {
  return VK_SUCCESS;
}

VkResult entry::vkInvalidateMappedMemoryRanges(VkDevice /*device*/, uint32_t /*count*/,
                                               const VkMappedMemoryRange* /*ranges*/) {
  return VK_SUCCESS;
}

VkResult entry::vkMapMemory2KHR(VkDevice device, const VkMemoryMapInfo* info, void** data) {
  return vkMapMemory(device, info->memory, info->offset, info->size, info->flags, data);
}

VkResult entry::vkUnmapMemory2KHR(VkDevice device, const VkMemoryUnmapInfo* info) {
  vkUnmapMemory(device, info->memory);
  return VK_SUCCESS;
}

void entry::vkGetDeviceMemoryCommitment(VkDevice /*device*/, VkDeviceMemory memory, VkDeviceSize* committedBytes) {
  *committedBytes = DeviceMemory::from(memory)->sizeBytes();
}

uint64_t entry::vkGetDeviceMemoryOpaqueCaptureAddress(VkDevice /*device*/,
                                                      const VkDeviceMemoryOpaqueCaptureAddressInfo* info) {
  return DeviceMemory::from(info->memory)->opaqueAddress();
}

VkResult entry::vkGetMemoryHostPointerPropertiesEXT(VkDevice /*device*/, VkExternalMemoryHandleTypeFlagBits type,
                                                    const void* pointer, VkMemoryHostPointerPropertiesEXT* properties) {
  if (!isImportable(type, pointer)) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  properties->memoryTypeBits = kAllMemoryTypes;
  return VK_SUCCESS;
}

}  // namespace scoria::icd
