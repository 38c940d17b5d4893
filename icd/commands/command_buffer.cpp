#include "icd/commands/command_buffer.hpp"

#include "icd/commands/bound_state.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {

CommandBuffer::CommandBuffer(Device& owner) : DeviceChild(owner) {}

CommandBuffer::~CommandBuffer() = default;

BoundState& CommandBuffer::bound() {
  if (!bound_) bound_ = std::make_unique<BoundState>();
  return *bound_;
}

void CommandBuffer::reset(bool releaseMemory) {
  bound_.reset();
  result_ = VK_SUCCESS;
  // A list that pending work or a primary command buffer still has is left to them.
  if (releaseMemory || commands_.use_count() != 1) {
    commands_.reset();
  } else {
    commands_->clear();
  }
}

VkResult CommandBuffer::end() {
  bound_.reset();
  return result_;
}

VkResult entry::vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* /*info*/) {
  return vkResetCommandBuffer(commands, 0);
}

VkResult entry::vkEndCommandBuffer(VkCommandBuffer commands) { return CommandBuffer::from(commands)->end(); }

VkResult entry::vkResetCommandBuffer(VkCommandBuffer commands, VkCommandBufferResetFlags flags) {
  CommandBuffer::from(commands)->reset((flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

void entry::vkCmdExecuteCommands(VkCommandBuffer commands, uint32_t count, const VkCommandBuffer* secondaries) {
  for (VkCommandBuffer secondary : std::span(secondaries, count)) {
    CommandBuffer::from(commands)->record(
        [recording = CommandBuffer::from(secondary)->recording()](Executor& executor) { recording.execute(executor); });
  }
}

// A group has one device, so the only valid mask selects it.
void entry::vkCmdSetDeviceMask(VkCommandBuffer /*commands*/, uint32_t /*deviceMask*/) {}

}  // namespace scoria::icd
