// The labels of VK_EXT_debug_utils in command buffers, which fault reports quote.
#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {

// A region may begin in one command buffer and end in another, so the open labels are known only when they run.
void entry::vkCmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  CommandBuffer::from(commands)->record([name = std::string(textOrEmpty(label->pLabelName))](Executor& executor) {
    executor.commandLabels.push_back(name);
  });
}

void entry::vkCmdEndDebugUtilsLabelEXT(VkCommandBuffer commands) {
  CommandBuffer::from(commands)->record([](Executor& executor) {
    if (!executor.commandLabels.empty()) executor.commandLabels.pop_back();
  });
}

// An inserted label encloses no command, so no report quotes it.
void entry::vkCmdInsertDebugUtilsLabelEXT(VkCommandBuffer /*commands*/, const VkDebugUtilsLabelEXT* /*label*/) {}

}  // namespace scoria::icd
