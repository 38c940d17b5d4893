#include "tests/icd/driver/api_test.hpp"

namespace scoria::tests {

VkDescriptorSetLayout ApiTest::setLayout(const std::vector<VkDescriptorSetLayoutBinding>& bindings,
                                         VkDescriptorSetLayoutCreateFlags flags, const void* next) {
  return make(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
              {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, next, flags, static_cast<uint32_t>(bindings.size()),
               bindings.data()});
}

VkPipelineLayout ApiTest::pipelineLayout(const std::vector<VkDescriptorSetLayout>& sets) {
  const VkPushConstantRange push{kComputeStage, 0, 256};
  return make(vkCreatePipelineLayout, vkDestroyPipelineLayout,
              {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, static_cast<uint32_t>(sets.size()),
               sets.data(), 1, &push});
}

VkShaderModule ApiTest::shaderModule(const Spirv& words) {
  return make(vkCreateShaderModule, vkDestroyShaderModule,
              {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, words.size() * sizeof(uint32_t), words.data()});
}

VkComputePipelineCreateInfo ApiTest::pipelineInfo(VkShaderModule module, VkPipelineLayout layout,
                                                  VkPipelineCreateFlags flags) {
  return {.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
          .flags = flags,
          .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, VK_SHADER_STAGE_COMPUTE_BIT,
                    module, "main"},
          .layout = layout};
}

VkPipeline ApiTest::pipeline(const std::string& source, VkPipelineLayout layout, VkPipelineCreateFlags flags) {
  const VkComputePipelineCreateInfo info = pipelineInfo(shaderModule(glsl(source)), layout, flags);
  VkPipeline made = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device(), VK_NULL_HANDLE, 1, &info, nullptr, &made));
  return own(made, vkDestroyPipeline);
}

VkFence ApiTest::fence() { return make(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}); }

VkSemaphore ApiTest::timeline(uint64_t initialValue) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE, initialValue};
  return make(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
}

VkCommandBuffer ApiTest::recorded(const std::function<void(VkCommandBuffer)>& record, VkCommandBufferLevel level) {
  const VkCommandBufferAllocateInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, gpu().commandPool(),
                                         level, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(device(), &info, &commands));
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                       VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, &inheritance};
  check(vkBeginCommandBuffer(commands, &begin));
  record(commands);
  fullBarrier(commands);
  check(vkEndCommandBuffer(commands), "vkEndCommandBuffer");
  return commands;
}

VkResult ApiTest::enqueue(VkCommandBuffer commands, VkFence fence) {
  const VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  return vkQueueSubmit(gpu().queue(), 1, &info, fence);
}

std::string ApiTest::takeErrors() {
  std::string text;
  for (const Message& message : takeMessages()) {
    if (message.severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT) text += message.text + "\n";
  }
  return text;
}

void ApiTest::restart() {
  if (!cleanUps_.empty()) vkDeviceWaitIdle(device());
  for (; !cleanUps_.empty(); cleanUps_.pop_back()) cleanUps_.back()();
  closeGpu();
}

}  // namespace scoria::tests
