// What the objects that a device makes have in common.
#pragma once

#include "icd/base/object.hpp"
#include "icd/device/device.hpp"

namespace scoria::icd {

// The base of a device's children: `class Fence : public DeviceChild<Fence, VkFence, VK_OBJECT_TYPE_FENCE>`.
template <class Derived, class VkHandle, VkObjectType kType>
class DeviceChild : public Handled<Derived, VkHandle, kType> {
 public:
  Device& device() const { return device_; }

 protected:
  explicit DeviceChild(Device& device) : Handled<Derived, VkHandle, kType>(device.messengers()), device_(device) {}
  ~DeviceChild() = default;

 private:
  Device& device_;
};

}  // namespace scoria::icd
