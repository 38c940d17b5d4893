#include "icd/commands/command_buffer.hpp"

#include "icd/commands/bound_state.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {

CommandBuffer::CommandBuffer(Device& owner, const Allocator& poolAllocator)
    : DeviceChild(owner), commands_(poolAllocator) {}

CommandBuffer::~CommandBuffer() = default;

BoundState& CommandBuffer::bound() {
  if (!bound_) bound_ = std::make_unique<BoundState>();
  return *bound_;
}

void CommandBuffer::reset(bool releaseMemory) {
  bound_.reset();
  result_ = VK_SUCCESS;
  if (releaseMemory) {
    commands_.release();
  } else {
    commands_.clear();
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
  CommandBuffer& primary = *CommandBuffer::from(commands);
  primary.record([handles = primary.keep(secondaries, count)](Executor& executor) {
    for (VkCommandBuffer secondary : handles) CommandBuffer::from(secondary)->execute(executor);
  });
}

// A group has one device, so the only valid mask selects it.
void entry::vkCmdSetDeviceMask(VkCommandBuffer /*commands*/, uint32_t /*deviceMask*/) {}

}  // namespace scoria::icd
