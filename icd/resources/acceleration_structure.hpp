// VkAccelerationStructureKHR. It only names a range of device addresses: all of the structure lies there.
#pragma once

#include "icd/device/device_child.hpp"
#include "icd/resources/buffer_range.hpp"

namespace scoria::icd {

class AccelerationStructure
    : public DeviceChild<AccelerationStructure, VkAccelerationStructureKHR, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR> {
 public:
  AccelerationStructure(Device& owner, const BufferRange& range, bool ownsRange = false);
  ~AccelerationStructure();

  // Empty for VK_NULL_HANDLE.
  static BufferRange rangeOf(VkAccelerationStructureKHR handle) {
    return handle != VK_NULL_HANDLE ? from(handle)->range_ : BufferRange{};
  }

 private:
  BufferRange range_;
  bool ownsRange_;  // it is a second range of addresses over the bytes in its buffer
};

}  // namespace scoria::icd
