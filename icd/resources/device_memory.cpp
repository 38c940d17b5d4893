#include "icd/resources/device_memory.hpp"

#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"
#include "icd/instance/physical_device.hpp"
#include "memory/address_space.hpp"
#include "memory/coherence/host_copies.hpp"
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

void noteMapped(const Device& device, const memory::Backing& backing) {
  if (MemoryObserver* observer = device.memoryObserver()) observer->noteMapped({backing.data(), backing.sizeBytes()});
}

// Imported memory is the program's own, so it is coherent.
uint32_t importableTypes(const Device& device) {
  return memoryTypeBits(device.settings(), VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
}

VkMemoryType typeOf(const Device& device, const VkMemoryAllocateInfo& info) {
  const std::span<const VkMemoryType> types = memoryTypes(device.settings());
  if (info.memoryTypeIndex >= types.size())
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, device,
                "there is no memory type " + std::to_string(info.memoryTypeIndex));
  if (hostImportOf(info) != nullptr && (importableTypes(device) >> info.memoryTypeIndex & 1) == 0) {
    throw Error(VK_ERROR_INVALID_EXTERNAL_HANDLE, device,
                "host memory cannot be imported as memory type " + std::to_string(info.memoryTypeIndex));
  }
  return types[info.memoryTypeIndex];
}

// Calls act(copy, range) for those that are of memory that is not coherent.
template <class Act>
void forEachCopy(std::span<const VkMappedMemoryRange> ranges, Act act) {
  for (const VkMappedMemoryRange& range : ranges) {
    const DeviceMemory& memory = *DeviceMemory::from(range.memory);
    if (!memory.backing()->hostCopy || range.offset >= memory.sizeBytes()) continue;
    const uint64_t sizeBytes = std::min(range.size, memory.sizeBytes() - range.offset);
    act(*memory.backing()->hostCopy, memory::Range{range.offset, range.offset + sizeBytes});
  }
}

// Null unless the memory's mappings are watched. Nothing is known to follow the program's own pages, or a host copy.
memory::MappingGuards* guardsOf(const DeviceMemory& memory) {
  memory::UnsetPages* unset = memory.device().unsetPages();
  return unset != nullptr && !memory.isImported() && !memory.backing()->hostCopy ? &unset->guards() : nullptr;
}

std::shared_ptr<memory::Backing> makeBacking(const Device& device, const VkMemoryAllocateInfo& info) {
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
      type_(typeOf(owner, info)),
      isImported_(hostImportOf(info) != nullptr),
      backing_(makeBacking(owner, info)) {
  if (isImported_) noteMapped(owner, *backing_);
  memory::HostCopies& copies = owner.addressSpace().hostCopies();
  if (isHostVisible() && (type_.propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT) == 0) {
    backing_->hostCopy =
        std::make_shared<memory::HostCopy>(std::span(backing_->data(), sizeBytes_), owner.unsetPages() != nullptr);
    copies.add(*backing_->hostCopy);
  }
  try {
    opaqueAddress_ = raw(reserveOpaqueAddress(owner, info));
  } catch (...) {
    if (backing_->hostCopy) copies.remove(*backing_->hostCopy);
    throw;
  }
  owner.physicalDevice().heapUsageBytes[type_.heapIndex] += sizeBytes_;
}

DeviceMemory::~DeviceMemory() {
  if (memory::MappingGuards* guards = guardsOf(*this)) guards->unmap(this);
  device().physicalDevice().heapUsageBytes[type_.heapIndex] -= sizeBytes_;
  if (backing_->hostCopy) device().addressSpace().hostCopies().remove(*backing_->hostCopy);
  endMemory(device(), backing_, isImported_, "vkFreeMemory");
  device().addressSpace().release(memory::DeviceAddress{opaqueAddress_});
}

std::byte* DeviceMemory::hostBytes() const {
  return backing_->hostCopy ? backing_->hostCopy->data() : backing_->data();
}

void describeRequirements(const Device& device, uint64_t sizeBytes, uint64_t alignment, bool isSparse,
                          VkMemoryRequirements2& requirements) {
  if (isSparse) alignment = kSparseBlockBytes;
  // A card too asks for whole units of its alignment.
  if (isSparse || device.settings().isDiscrete) sizeBytes = std::max(sizeBytes, alignUp(sizeBytes, alignment));
  requirements.memoryRequirements = {sizeBytes, alignment, memoryTypeBits(device.settings())};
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
  if (!memory.isHostVisible()) {
    throw Error(VK_ERROR_MEMORY_MAP_FAILED, memory, "the memory cannot be mapped, since its type is not host-visible");
  }
  if (offset > memory.sizeBytes() || (size != VK_WHOLE_SIZE && size > memory.sizeBytes() - offset)) {
    throw Error(VK_ERROR_MEMORY_MAP_FAILED, memory,
                "the range to map lies beyond an allocation of " + std::to_string(memory.sizeBytes()) + " bytes");
  }
  if (memory::MappingGuards* guards = guardsOf(memory)) {
    const uint64_t restBytes = memory.sizeBytes() - offset;
    guards->map(&memory, {memory.hostBytes() + offset, std::min(size, restBytes)}, size < restBytes);
  }
  noteMapped(memory.device(), *memory.backing());
  *data = memory.hostBytes() + offset;
  return VK_SUCCESS;
}

// Memory stays mapped.
void entry::vkUnmapMemory(VkDevice device, VkDeviceMemory memory) {
  if (memory::MappingGuards* guards = guardsOf(*DeviceMemory::from(memory))) guards->unmap(DeviceMemory::from(memory));
  if (const auto& copy = DeviceMemory::from(memory)->backing()->hostCopy) {
    Device::from(device)->addressSpace().hostCopies().check(*copy);
  }
}

VkResult entry::vkFlushMappedMemoryRanges(VkDevice /*device*/, uint32_t count, const VkMappedMemoryRange* ranges) {
  forEachCopy({ranges, count}, [](memory::HostCopy& copy, memory::Range range) { copy.flush(range); });
  return VK_SUCCESS;
}

VkResult entry::vkInvalidateMappedMemoryRanges(VkDevice /*device*/, uint32_t count, const VkMappedMemoryRange* ranges) {
  forEachCopy({ranges, count}, [](memory::HostCopy& copy, memory::Range range) { copy.invalidate(range); });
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

VkResult entry::vkGetMemoryHostPointerPropertiesEXT(VkDevice device, VkExternalMemoryHandleTypeFlagBits type,
                                                    const void* pointer, VkMemoryHostPointerPropertiesEXT* properties) {
  if (!isImportable(type, pointer)) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  properties->memoryTypeBits = importableTypes(*Device::from(device));
  return VK_SUCCESS;
}

}  // namespace scoria::icd
