// VkEvent. A queue finishes each command before it begins the next, so stage masks and barriers change nothing.
#include <algorithm>

#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/queue/scheduler.hpp"

namespace scoria::icd {
namespace {

class Event : public DeviceChild<Event, VkEvent, VK_OBJECT_TYPE_EVENT> {
 public:
  explicit Event(Device& owner) : DeviceChild(owner) {}

  void store(bool set) {
    device().scheduler().update([&] { set_ = set; });
  }
  bool isSet() const { return set_; }  // under the scheduler's lock

 private:
  bool set_ = false;
};

void recordEventStore(VkCommandBuffer commands, VkEvent event, bool set) {
  CommandBuffer::from(commands)->record([event, set](Executor& /*executor*/) { Event::from(event)->store(set); });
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
  const VkResult result = Device::from(device)->scheduler().wait([&] { return Event::from(event)->isSet(); }, 0);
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

void entry::vkCmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags /*stages*/) {
  recordEventStore(commands, event, true);
}

void entry::vkCmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo* /*dependency*/) {
  recordEventStore(commands, event, true);
}

void entry::vkCmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags /*stages*/) {
  recordEventStore(commands, event, false);
}

void entry::vkCmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2 /*stages*/) {
  recordEventStore(commands, event, false);
}

void entry::vkCmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                            VkPipelineStageFlags /*sourceStages*/, VkPipelineStageFlags /*destinationStages*/,
                            uint32_t /*memoryCount*/, const VkMemoryBarrier* /*memory*/, uint32_t /*bufferCount*/,
                            const VkBufferMemoryBarrier* /*buffers*/, uint32_t /*imageCount*/,
                            const VkImageMemoryBarrier* /*images*/) {
  vkCmdWaitEvents2(commands, count, events, nullptr);
}

void entry::vkCmdWaitEvents2(VkCommandBuffer handle, uint32_t count, const VkEvent* events,
                             const VkDependencyInfo* /*dependencies*/) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  commands.record([awaited = commands.keep(events, count)](Executor& executor) {
    executor.waitUntil([&] { return std::ranges::all_of(awaited, &Event::isSet, Event::from); });
  });
}

}  // namespace scoria::icd
