// VkEvent.
#pragma once

#include <memory>

#include "icd/device/device_child.hpp"
#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {

// Recorded commands share it, so it may outlive the VkEvent.
class EventState {
 public:
  explicit EventState(const Device& device)
      : progress_(device.progress()), isFollowed_(followsOrder(device.settings())) {}

  // `order` is that of the queue which sets it after `stages`, or null for the host.
  void store(bool set, const ordering::QueueOrder* order = nullptr, VkPipelineStageFlags2 stages = 0) {
    progress_.update([&] {
      if (set) {
        stages_ = (set_ ? stages_ : 0) | stages;
        if (order != nullptr) scopes_ = std::make_shared<ordering::Scopes>(order->scopes());
        if (order == nullptr && isFollowed_)
          scopes_ = std::make_shared<ordering::Scopes>(ordering::Scopes{progress_.hostClock()});
      }
      set_ = set;
    });
  }

  // Once the event is destroyed the host cannot set it, so no wait for it may last.
  void abandon() {
    progress_.update([&] { abandoned_ = true; });
  }

  // These are under the lock of the device's Progress.
  bool isSet() const { return set_ || abandoned_; }
  const std::shared_ptr<const ordering::Scopes>& scopes() const {
    return scopes_;
  }  // where it was set, if that is known
  ordering::Stages stages() const { return stages_; }

 private:
  Progress& progress_;
  const bool isFollowed_;
  bool set_ = false;
  bool abandoned_ = false;
  std::shared_ptr<const ordering::Scopes> scopes_;
  ordering::Stages stages_ = 0;
};

struct Event : DeviceChild<Event, VkEvent, VK_OBJECT_TYPE_EVENT> {
  explicit Event(Device& owner) : DeviceChild(owner), state(std::make_shared<EventState>(owner)) {}
  ~Event() {
    if (state.use_count() > 1) state->abandon();
  }

  const std::shared_ptr<EventState> state;
};

}  // namespace scoria::icd
