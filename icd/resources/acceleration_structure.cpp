#include "icd/resources/acceleration_structure.hpp"

#include <cstring>

#include "diagnostics/text.hpp"
#include "icd/base/error.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"
#include "memory/address_space.hpp"
#include "rays/census.hpp"

namespace scoria::icd {
namespace {

// Both ways to replay a structure carry its address. Zero is no request.
uint64_t requestedStructureAddress(const VkAccelerationStructureCreateInfoKHR& info) {
  uint64_t address = info.deviceAddress;
  const auto* captured = findIn<VkOpaqueCaptureDescriptorDataCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
  if (address == 0 && captured != nullptr && captured->opaqueCaptureDescriptorData != nullptr) {
    std::memcpy(&address, captured->opaqueCaptureDescriptorData, sizeof(address));
  }
  return address;
}

// A structure's descriptor is its address. If that is to be replayed and its buffer's cannot be, it needs its own.
bool needsOwnRange(const VkAccelerationStructureCreateInfoKHR& info, const Buffer& buffer) {
  return (info.createFlags & VK_ACCELERATION_STRUCTURE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT) != 0 &&
         memory::heapOf(buffer.address()) != memory::Heap::ReplayBuffers && info.offset <= buffer.sizeBytes() &&
         info.size <= buffer.sizeBytes() - info.offset;
}

// False if the buffer has no memory to share.
bool createWithOwnRange(Device& device, const VkAccelerationStructureCreateInfoKHR& info,
                        const VkAllocationCallbacks* callbacks, VkAccelerationStructureKHR* structure) {
  memory::AddressSpace& space = device.addressSpace();
  const memory::DeviceAddress own =
      space.reserve(memory::Heap::ReplayBuffers, info.size, memory::DeviceAddress{requestedStructureAddress(info)});
  try {
    if (Buffer::from(info.buffer)->share(own, info.offset)) {
      create<AccelerationStructure>(device, callbacks, structure, BufferRange{own, 0, info.size}, true);
      return true;
    }
  } catch (...) {
    space.release(own);
    throw;
  }
  space.release(own);
  return false;
}

}  // namespace

AccelerationStructure::AccelerationStructure(Device& owner, const BufferRange& range, bool ownsRange)
    : DeviceChild(owner), range_(range), ownsRange_(ownsRange) {
  if (rays::Census* census = owner.structures()) census->add(range.address());
}

AccelerationStructure::~AccelerationStructure() {
  endStructure(device(), range_.address());
  if (ownsRange_) endResource(device(), range_.buffer, range_.sizeBytes, "vkDestroyAccelerationStructureKHR");
}

VkResult entry::vkCreateAccelerationStructureKHR(VkDevice handle, const VkAccelerationStructureCreateInfoKHR* info,
                                                 const VkAllocationCallbacks* callbacks,
                                                 VkAccelerationStructureKHR* structure) {
  Device& device = *Device::from(handle);
  const Buffer& buffer = *Buffer::from(info->buffer);
  if (needsOwnRange(*info, buffer) && createWithOwnRange(device, *info, callbacks, structure)) return VK_SUCCESS;
  const BufferRange range = buffer.range(info->offset, info->size);
  const uint64_t requested = requestedStructureAddress(*info);
  if (requested != 0 && requested != raw(range.address())) {
    throw Error(VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS, device,
                "an acceleration structure cannot be replayed at " + diagnostics::hex(requested) +
                    ", since its buffer and offset put it at " + diagnostics::hex(raw(range.address())));
  }
  return create<AccelerationStructure>(device, callbacks, structure, range);
}

VkResult entry::vkCreateAccelerationStructure2KHR(VkDevice device, const VkAccelerationStructureCreateInfo2KHR* info,
                                                  const VkAllocationCallbacks* callbacks,
                                                  VkAccelerationStructureKHR* structure) {
  return create<AccelerationStructure>(*Device::from(device), callbacks, structure, rangeAt(info->addressRange));
}

void entry::vkDestroyAccelerationStructureKHR(VkDevice /*device*/, VkAccelerationStructureKHR structure,
                                              const VkAllocationCallbacks* callbacks) {
  destroy<AccelerationStructure>(structure, callbacks);
}

VkDeviceAddress entry::vkGetAccelerationStructureDeviceAddressKHR(
    VkDevice /*device*/, const VkAccelerationStructureDeviceAddressInfoKHR* info) {
  return raw(AccelerationStructure::rangeOf(info->accelerationStructure).address());
}

VkResult entry::vkGetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
    VkDevice /*device*/, const VkAccelerationStructureCaptureDescriptorDataInfoEXT* info, void* data) {
  const memory::DeviceAddress address = AccelerationStructure::rangeOf(info->accelerationStructure).address();
  std::memcpy(data, &address, sizeof(address));
  return VK_SUCCESS;
}

}  // namespace scoria::icd
