// Pipeline barriers. A queue finishes each command before it begins the next, and images have one layout, so barriers
// matter only to the race check.
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {
namespace {

void recordBarrier(VkCommandBuffer handle, ordering::StageMasks masks) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  if (commands.device().raceMonitor() == nullptr) return;
  commands.record([masks](Executor& executor) {
    executor.order()->follow(executor.order()->source(masks.source), masks.destination);
  });
}

}  // namespace

void entry::vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags sourceStages,
                                 VkPipelineStageFlags destinationStages, VkDependencyFlags /*flags*/,
                                 uint32_t /*memoryCount*/, const VkMemoryBarrier* /*memory*/, uint32_t /*bufferCount*/,
                                 const VkBufferMemoryBarrier* /*buffers*/, uint32_t /*imageCount*/,
                                 const VkImageMemoryBarrier* /*images*/) {
  recordBarrier(commands, {sourceStages, destinationStages});
}

void entry::vkCmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo* dependency) {
  ordering::forEachBarrier(*dependency, [&](ordering::StageMasks masks) { recordBarrier(commands, masks); });
}

}  // namespace scoria::icd
