// VkSemaphore, binary or timeline.
#pragma once

#include "icd/device/device_child.hpp"

namespace scoria::icd {

class Semaphore : public DeviceChild<Semaphore, VkSemaphore, VK_OBJECT_TYPE_SEMAPHORE> {
 public:
  Semaphore(Device& owner, const VkSemaphoreCreateInfo& info);
  ~Semaphore();

  // What to wait for or to signal. A binary semaphore ignores `timelineValue`.
  CounterValue at(uint64_t timelineValue) { return {counter, timelineValue}; }

  std::shared_ptr<Counter> counter;
};

}  // namespace scoria::icd
