// The commands that set and await events. A queue finishes each command before it begins the next, so stage masks
// and barriers matter only to the checks.
#include "icd/commands/barriers.hpp"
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

// The barriers take their first scopes from the events, in order.
void recordEventWait(VkCommandBuffer handle, std::string_view command, std::span<const VkEvent> events,
                     host::FunctionRef<void(ordering::Barriers&)> addAll) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  ordering::Barriers barriers{command};
  if (followsOrder(commands.device().settings())) addAll(barriers);
  std::vector<std::shared_ptr<const EventState>> states;
  for (VkEvent event : events) states.push_back(Event::from(event)->state);
  commands.record([states = std::move(states), barriers = std::move(barriers)](Executor& executor) {
    static const ordering::Scopes kNothing;
    std::vector<std::shared_ptr<const ordering::Scopes>> held(states.size());
    std::vector<ordering::Origin> origins(states.size(), {&kNothing});
    for (size_t i = 0; i < states.size(); ++i) {
      executor.waitUntil([&] {
        held[i] = states[i]->scopes();
        origins[i] = {held[i] ? held[i].get() : &kNothing, states[i]->stages()};
        return states[i]->isSet();
      });
    }
    if (executor.order() != nullptr) runBarriers(executor, barriers, origins);
  });
}

ordering::Stages sourceStagesOf(const VkDependencyInfo& dependency) {
  ordering::Barriers all;
  addBarriers(all, dependency, 0);
  ordering::Stages stages = 0;
  for (const ordering::Barrier& barrier : all.barriers) stages |= barrier.source.stages;
  return stages;
}

}  // namespace

void entry::vkCmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages) {
  recordEventStore(commands, event, true, stages);
}

void entry::vkCmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo* dependency) {
  recordEventStore(commands, event, true, sourceStagesOf(*dependency));
}

void entry::vkCmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages) {
  recordEventStore(commands, event, false, stages);
}

void entry::vkCmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2 stages) {
  recordEventStore(commands, event, false, stages);
}

void entry::vkCmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                            VkPipelineStageFlags sourceStages, VkPipelineStageFlags destinationStages,
                            uint32_t memoryCount, const VkMemoryBarrier* memory, uint32_t bufferCount,
                            const VkBufferMemoryBarrier* buffers, uint32_t imageCount,
                            const VkImageMemoryBarrier* images) {
  const FirstBarriers given{
      sourceStages, destinationStages, {memory, memoryCount}, {buffers, bufferCount}, {images, imageCount}};
  recordEventWait(commands, "vkCmdWaitEvents", {events, count},
                  [&](ordering::Barriers& barriers) { addBarriers(barriers, given, count); });
  recordDiscards(*CommandBuffer::from(commands), std::span(images, imageCount));
}

void entry::vkCmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent* events,
                             const VkDependencyInfo* dependencies) {
  recordEventWait(commands, "vkCmdWaitEvents2", {events, count}, [&](ordering::Barriers& barriers) {
    for (uint32_t i = 0; i < count; ++i) addBarriers(barriers, dependencies[i], i);
  });
  for (uint32_t i = 0; i < count; ++i) recordDiscards(*CommandBuffer::from(commands), dependencies[i]);
}

}  // namespace scoria::icd
