// Pipeline barriers. A queue finishes each command before it begins the next, and images have one layout, so barriers
// matter only inside a render pass, and to the race check.
#include "icd/commands/barriers.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/discards.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/ordering/queue_order.hpp"

namespace scoria::icd {

void recordBarrier(CommandBuffer& commands, ordering::StageMasks masks) {
  commands.record([masks](Executor& executor) {
    executor.finishDraws();
    if (ordering::QueueOrder* order = executor.order()) order->follow(order->source(masks.source), masks.destination);
  });
}

void entry::vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags sourceStages,
                                 VkPipelineStageFlags destinationStages, VkDependencyFlags /*flags*/,
                                 uint32_t /*memoryCount*/, const VkMemoryBarrier* /*memory*/, uint32_t /*bufferCount*/,
                                 const VkBufferMemoryBarrier* /*buffers*/, uint32_t imageCount,
                                 const VkImageMemoryBarrier* images) {
  recordBarrier(*CommandBuffer::from(commands), {sourceStages, destinationStages});
  recordDiscards(*CommandBuffer::from(commands), std::span(images, imageCount));
}

void entry::vkCmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo* dependency) {
  ordering::forEachBarrier(*dependency,
                           [&](ordering::StageMasks masks) { recordBarrier(*CommandBuffer::from(commands), masks); });
  recordDiscards(*CommandBuffer::from(commands), *dependency);
}

}  // namespace scoria::icd
