// VkEvent. A queue finishes each command before it begins the next, so stage masks matter only to the race check.
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/ordering/queue_order.hpp"
#include "icd/queue/scheduler.hpp"

namespace scoria::icd {
namespace {

class Event : public DeviceChild<Event, VkEvent, VK_OBJECT_TYPE_EVENT> {
 public:
  explicit Event(Device& owner) : DeviceChild(owner) {}

  // `order` is that of the queue which sets it after `stages`, or null for the host.
  void store(bool set, const ordering::QueueOrder* order = nullptr, VkPipelineStageFlags2 stages = 0) {
    Scheduler& scheduler = device().scheduler();
    scheduler.update([&] {
      if (set && !set_) clock_ = {};
      if (set) clock_.join(order != nullptr ? order->source(stages) : scheduler.hostClock());
      set_ = set;
    });
  }

  // These two are under the scheduler's lock.
  bool isSet() const { return set_; }
  const ordering::Clock& clock() const { return clock_; }

 private:
  bool set_ = false;
  ordering::Clock clock_;
};

void recordEventStore(VkCommandBuffer commands, VkEvent event, bool set, VkPipelineStageFlags2 stages) {
  CommandBuffer::from(commands)->record(
      [=](Executor& executor) { Event::from(event)->store(set, executor.order(), stages); });
}

void recordEventWait(VkCommandBuffer commands, VkEvent handle, VkPipelineStageFlags2 stages) {
  CommandBuffer::from(commands)->record([=](Executor& executor) {
    const Event& event = *Event::from(handle);
    executor.waitUntil([&] {
      if (event.isSet() && executor.order() != nullptr) executor.order()->follow(event.clock(), stages);
      return event.isSet();
    });
  });
}

ordering::StageMasks allMasksOf(const VkDependencyInfo& dependency) {
  ordering::StageMasks all;
  ordering::forEachBarrier(dependency, [&](ordering::StageMasks masks) {
    all.source |= masks.source;
    all.destination |= masks.destination;
  });
  return all;
}

}  // namespace

VkResult entry::vkCreateEvent(VkDevice device, const VkEventCreateInfo* /*info*/,
                              const VkAllocationCallbacks* callbacks, VkEvent* event) {
  return create<Event>(*Device::from(device), callbacks, event);
}

void entry::vkDestroyEvent(VkDevice /*device*/, VkEvent event, const VkAllocationCallbacks* callbacks) {
  destroy<Event>(event, callbacks);
}

VkResult entry::vkGetEventStatus(VkDevice device, VkEvent event) {
  Scheduler& scheduler = Device::from(device)->scheduler();
  const auto isSet = [&] {
    if (Event::from(event)->isSet()) scheduler.hostClock().join(Event::from(event)->clock());
    return Event::from(event)->isSet();
  };
  const VkResult result = scheduler.wait(isSet, 0);
  if (result == VK_ERROR_DEVICE_LOST) return result;
  return result == VK_SUCCESS ? VK_EVENT_SET : VK_EVENT_RESET;
}

VkResult entry::vkSetEvent(VkDevice /*device*/, VkEvent event) {
  Event::from(event)->store(true);
  return VK_SUCCESS;
}

VkResult entry::vkResetEvent(VkDevice /*device*/, VkEvent event) {
  Event::from(event)->store(false);
  return VK_SUCCESS;
}

void entry::vkCmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages) {
  recordEventStore(commands, event, true, stages);
}

void entry::vkCmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo* dependency) {
  recordEventStore(commands, event, true, allMasksOf(*dependency).source);
}

void entry::vkCmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages) {
  recordEventStore(commands, event, false, stages);
}

void entry::vkCmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2 stages) {
  recordEventStore(commands, event, false, stages);
}

void entry::vkCmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                            VkPipelineStageFlags /*sourceStages*/, VkPipelineStageFlags destinationStages,
                            uint32_t /*memoryCount*/, const VkMemoryBarrier* /*memory*/, uint32_t /*bufferCount*/,
                            const VkBufferMemoryBarrier* /*buffers*/, uint32_t /*imageCount*/,
                            const VkImageMemoryBarrier* /*images*/) {
  for (VkEvent event : std::span(events, count)) recordEventWait(commands, event, destinationStages);
}

void entry::vkCmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                             const VkDependencyInfo* dependencies) {
  for (uint32_t i = 0; i < count; ++i) recordEventWait(commands, events[i], allMasksOf(dependencies[i]).destination);
}

}  // namespace scoria::icd
