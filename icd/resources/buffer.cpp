#include "icd/resources/buffer.hpp"

#include <cstring>

#include "icd/base/error.hpp"
#include "icd/device/binding_report.hpp"
#include "icd/device/device.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"
#include "icd/resources/bind_status.hpp"
#include "icd/resources/device_memory.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd {
namespace {

// Each of the three ways to replay a buffer carries its address. Zero is no request.
uint64_t requestedAddress(const VkBufferCreateInfo& info) {
  const auto* core = findIn<VkBufferOpaqueCaptureAddressCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
  if (core != nullptr && core->opaqueCaptureAddress != 0) return core->opaqueCaptureAddress;

  const auto* ext =
      findIn<VkBufferDeviceAddressCreateInfoEXT>(info.pNext, VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_CREATE_INFO_EXT);
  if (ext != nullptr && ext->deviceAddress != 0) return ext->deviceAddress;

  uint64_t address = 0;
  const auto* captured = findIn<VkOpaqueCaptureDescriptorDataCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
  if (captured != nullptr && captured->opaqueCaptureDescriptorData != nullptr) {
    std::memcpy(&address, captured->opaqueCaptureDescriptorData, sizeof(address));
  }
  return address;
}

bool isSparse(const VkBufferCreateInfo& info) { return (info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0; }

VkBufferUsageFlags2 usageOf(const VkBufferCreateInfo& info) {
  const auto* wide =
      findIn<VkBufferUsageFlags2CreateInfo>(info.pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO);
  return wide != nullptr ? wide->usage : info.usage;
}

uint64_t alignmentOf(const Device& device, const VkBufferCreateInfo& info) {
  if (isSparse(info)) return kSparseBlockBytes;
  // The address of an acceleration structure is its buffer's plus a multiple of 256, and must be one itself.
  if ((usageOf(info) & VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR) != 0) return kStructureAlignmentBytes;
  return device.settings().isDiscrete ? kCardAlignmentBytes : kBufferAlignmentBytes;
}

std::optional<memory::Sparseness> sparsenessOf(const Device& device, const VkBufferCreateInfo& info) {
  constexpr VkBufferUsageFlags2 kReadInPlace = VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |
                                               VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT |
                                               VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR |
                                               VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
                                               VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR;
  if (!isSparse(info)) return std::nullopt;
  return memory::Sparseness{.mayHaveHoles = (info.flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT) != 0,
                            .needsOnePiece = (usageOf(info) & kReadInPlace) != 0 || device.settings().debug};
}

memory::DeviceAddress reserveBufferRange(const Device& device, const VkBufferCreateInfo& info) {
  if (info.size > kMaxAllocationBytes) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, device,
                "a buffer of " + std::to_string(info.size) + " bytes is beyond maxBufferSize");
  }
  constexpr VkBufferCreateFlags kReplayFlags =
      VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT | VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT;
  const uint64_t requested = requestedAddress(info);
  const bool replayable = requested != 0 || (info.flags & kReplayFlags) != 0;
  return device.addressSpace().reserve(replayable ? memory::Heap::ReplayBuffers : memory::Heap::Buffers, info.size,
                                       memory::DeviceAddress{requested},
                                       device.settings().hasAwkwardAddresses ? alignmentOf(device, info) : 0);
}

}  // namespace

Buffer::Buffer(Device& owner, const VkBufferCreateInfo& info)
    : DeviceChild(owner),
      sizeBytes_(info.size),
      alignmentBytes_(alignmentOf(owner, info)),
      sparseness_(sparsenessOf(owner, info)),
      address_(reserveBufferRange(owner, info)) {
  if (sparseness_) adoptAsSparse(owner, address_, *sparseness_);
}

Buffer::~Buffer() { endResource(device(), address_, sizeBytes_, "vkDestroyBuffer"); }

void Buffer::bind(const DeviceMemory& memory, VkDeviceSize offset) {
  device().addressSpace().bind(address_, memory.backing(), offset);
  device().bindingReport().bind(*this, address_, sizeBytes_, *memory.backing());
  backing_ = memory.backing();
  memoryOffsetBytes_ = offset;
}

bool Buffer::share(memory::DeviceAddress other, uint64_t offsetBytes) const {
  std::shared_ptr<memory::Backing> backing = backing_.lock();
  if (!backing) return false;
  device().addressSpace().setName(other, name());
  device().addressSpace().bind(other, std::move(backing), memoryOffsetBytes_ + offsetBytes);
  return true;
}

VkResult entry::vkCreateBuffer(VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks* callbacks,
                               VkBuffer* buffer) {
  return create<Buffer>(*Device::from(device), callbacks, buffer, *info);
}

void entry::vkDestroyBuffer(VkDevice /*device*/, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
  destroy<Buffer>(buffer, callbacks);
}

void entry::vkGetBufferMemoryRequirements(VkDevice device, VkBuffer buffer, VkMemoryRequirements* requirements) {
  const VkBufferMemoryRequirementsInfo2 info{.buffer = buffer};
  VkMemoryRequirements2 full{};
  vkGetBufferMemoryRequirements2(device, &info, &full);
  *requirements = full.memoryRequirements;
}

void entry::vkGetBufferMemoryRequirements2(VkDevice /*device*/, const VkBufferMemoryRequirementsInfo2* info,
                                           VkMemoryRequirements2* requirements) {
  const Buffer& buffer = *Buffer::from(info->buffer);
  describeRequirements(buffer.device(), buffer.sizeBytes(), buffer.alignmentBytes(),
                       buffer.sparseTarget().sparseness.has_value(), *requirements);
}

void entry::vkGetDeviceBufferMemoryRequirements(VkDevice handle, const VkDeviceBufferMemoryRequirements* info,
                                                VkMemoryRequirements2* requirements) {
  const Device& device = *Device::from(handle);
  const VkBufferCreateInfo& buffer = *info->pCreateInfo;
  describeRequirements(device, buffer.size, alignmentOf(device, buffer), isSparse(buffer), *requirements);
}

VkResult entry::vkBindBufferMemory(VkDevice /*device*/, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  Buffer::from(buffer)->bind(*DeviceMemory::from(memory), offset);
  return VK_SUCCESS;
}

VkResult entry::vkBindBufferMemory2(VkDevice device, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  return bindEach(*Device::from(device), std::span(infos, count), [&](const VkBindBufferMemoryInfo& info) {
    vkBindBufferMemory(device, info.buffer, info.memory, info.memoryOffset);
  });
}

VkDeviceAddress entry::vkGetBufferDeviceAddress(VkDevice /*device*/, const VkBufferDeviceAddressInfo* info) {
  return raw(Buffer::from(info->buffer)->address());
}

uint64_t entry::vkGetBufferOpaqueCaptureAddress(VkDevice device, const VkBufferDeviceAddressInfo* info) {
  return vkGetBufferDeviceAddress(device, info);
}

VkResult entry::vkGetBufferOpaqueCaptureDescriptorDataEXT(VkDevice /*device*/,
                                                          const VkBufferCaptureDescriptorDataInfoEXT* info,
                                                          void* data) {
  const memory::DeviceAddress address = Buffer::from(info->buffer)->address();
  std::memcpy(data, &address, sizeof(address));
  return VK_SUCCESS;
}

}  // namespace scoria::icd
