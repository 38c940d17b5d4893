// The commands that set and await events. A queue finishes each command before it begins the next, so stage masks
// matter only to the race check.
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/discards.hpp"
#include "icd/entry_points.hpp"
#include "icd/sync/event.hpp"
#include "memory/coherence/host_copies.hpp"

namespace scoria::icd {

namespace {

void recordEventStore(VkCommandBuffer commands, VkEvent event, bool set, VkPipelineStageFlags2 stages) {
  CommandBuffer::from(commands)->record([=, state = Event::from(event)->state](Executor& executor) {
    executor.device().addressSpace().hostCopies().settle();
    state->store(set, executor.order(), stages);
  });
}

void recordEventWait(VkCommandBuffer commands, VkEvent handle, VkPipelineStageFlags2 stages) {
  CommandBuffer::from(commands)->record([stages, state = Event::from(handle)->state](Executor& executor) {
    const EventState& event = *state;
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
                            const VkBufferMemoryBarrier* /*buffers*/, uint32_t imageCount,
                            const VkImageMemoryBarrier* images) {
  for (VkEvent event : std::span(events, count)) recordEventWait(commands, event, destinationStages);
  recordDiscards(*CommandBuffer::from(commands), std::span(images, imageCount));
}

void entry::vkCmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                             const VkDependencyInfo* dependencies) {
  for (uint32_t i = 0; i < count; ++i) recordEventWait(commands, events[i], allMasksOf(dependencies[i]).destination);
  for (uint32_t i = 0; i < count; ++i) recordDiscards(*CommandBuffer::from(commands), dependencies[i]);
}

}  // namespace scoria::icd
