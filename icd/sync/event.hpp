// VkEvent.
#pragma once

#include "icd/device/device_child.hpp"
#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {

class Event : public DeviceChild<Event, VkEvent, VK_OBJECT_TYPE_EVENT> {
 public:
  explicit Event(Device& owner) : DeviceChild(owner) {}

  // `order` is that of the queue which sets it after `stages`, or null for the host.
  void store(bool set, const ordering::QueueOrder* order = nullptr, VkPipelineStageFlags2 stages = 0) {
    Progress& progress = device().progress();
    progress.update([&] {
      if (set && !set_) clock_ = {};
      if (set) clock_.join(order != nullptr ? order->source(stages) : progress.hostClock());
      set_ = set;
    });
  }

  // These two are under the lock of the device's Progress.
  bool isSet() const { return set_; }
  const ordering::Clock& clock() const { return clock_; }

 private:
  bool set_ = false;
  ordering::Clock clock_;
};

}  // namespace scoria::icd
