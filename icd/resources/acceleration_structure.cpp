#include "icd/resources/acceleration_structure.hpp"

#include <cstring>

#include "diagnostics/text.hpp"
#include "icd/base/error.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"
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

}  // namespace

AccelerationStructure::AccelerationStructure(Device& owner, const BufferRange& range)
    : DeviceChild(owner), range_(range) {
  if (rays::Census* census = owner.structures()) census->add(range.address());
}

AccelerationStructure::~AccelerationStructure() { endStructure(device(), range_.address()); }

VkResult entry::vkCreateAccelerationStructureKHR(VkDevice handle, const VkAccelerationStructureCreateInfoKHR* info,
                                                 const VkAllocationCallbacks* callbacks,
                                                 VkAccelerationStructureKHR* structure) {
  Device& device = *Device::from(handle);
  const BufferRange range = Buffer::from(info->buffer)->range(info->offset, info->size);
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
