// VkEvent.
#pragma once

#include <memory>

#include "icd/device/device_child.hpp"
#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {

// Recorded commands share it, so it may outlive the VkEvent.
class EventState {
 public:
  explicit EventState(Progress& progress) : progress_(progress) {}

  // `order` is that of the queue which sets it after `stages`, or null for the host.
  void store(bool set, const ordering::QueueOrder* order = nullptr, VkPipelineStageFlags2 stages = 0) {
    progress_.update([&] {
      if (set && !set_) clock_ = {};
      if (set) clock_.join(order != nullptr ? order->source(stages) : progress_.hostClock());
      set_ = set;
    });
  }

  // Once the event is destroyed the host cannot set it, so no wait for it may last.
  void abandon() {
    progress_.update([&] { abandoned_ = true; });
  }

  // These two are under the lock of the device's Progress.
  bool isSet() const { return set_ || abandoned_; }
  const ordering::Clock& clock() const { return clock_; }

 private:
  Progress& progress_;
  bool set_ = false;
  bool abandoned_ = false;
  ordering::Clock clock_;
};

struct Event : DeviceChild<Event, VkEvent, VK_OBJECT_TYPE_EVENT> {
  explicit Event(Device& owner) : DeviceChild(owner), state(std::make_shared<EventState>(owner.progress())) {}
  ~Event() {
    if (state.use_count() > 1) state->abandon();
  }

  const std::shared_ptr<EventState> state;
};

}  // namespace scoria::icd
