// VkFence.
#pragma once

#include "icd/device/device_child.hpp"

namespace scoria::icd {

class Fence : public DeviceChild<Fence, VkFence, VK_OBJECT_TYPE_FENCE> {
 public:
  Fence(Device& owner, const VkFenceCreateInfo& info)
      : DeviceChild(owner),
        counter_(makeCounter(owner.settings(), (info.flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0 ? 1 : 0)) {}

  CounterValue signalled() { return {counter_, 1}; }
  void reset() { counter_->value = 0; }  // under the lock of the device's Progress

 private:
  std::shared_ptr<Counter> counter_;
};

}  // namespace scoria::icd
