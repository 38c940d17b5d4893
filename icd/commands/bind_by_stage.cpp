// The newer forms of the commands that bind descriptors, which name shader stages in place of a bind point.
#include <utility>

#include "icd/entry_points.hpp"
#include "icd/instance/limits.hpp"

namespace scoria::icd {
namespace {

template <class Bind>
void forEachBindPointOf(VkShaderStageFlags stages, const Bind& bind) {
  constexpr std::pair<VkShaderStageFlags, VkPipelineBindPoint> kPoints[] = {
      {VK_SHADER_STAGE_ALL_GRAPHICS, VK_PIPELINE_BIND_POINT_GRAPHICS},
      {VK_SHADER_STAGE_COMPUTE_BIT, VK_PIPELINE_BIND_POINT_COMPUTE},
      {kRayStages, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR},
  };
  for (const auto& [ofPoint, point] : kPoints) {
    if ((stages & ofPoint) != 0) bind(point);
  }
}

}  // namespace

void entry::vkCmdPushConstants2KHR(VkCommandBuffer commands, const VkPushConstantsInfo* info) {
  vkCmdPushConstants(commands, info->layout, info->stageFlags, info->offset, info->size, info->pValues);
}

void entry::vkCmdBindDescriptorSets2KHR(VkCommandBuffer commands, const VkBindDescriptorSetsInfo* info) {
  forEachBindPointOf(info->stageFlags, [&](VkPipelineBindPoint point) {
    vkCmdBindDescriptorSets(commands, point, info->layout, info->firstSet, info->descriptorSetCount,
                            info->pDescriptorSets, info->dynamicOffsetCount, info->pDynamicOffsets);
  });
}

void entry::vkCmdPushDescriptorSet2KHR(VkCommandBuffer commands, const VkPushDescriptorSetInfo* info) {
  forEachBindPointOf(info->stageFlags, [&](VkPipelineBindPoint point) {
    vkCmdPushDescriptorSetKHR(commands, point, info->layout, info->set, info->descriptorWriteCount,
                              info->pDescriptorWrites);
  });
}

void entry::vkCmdPushDescriptorSetWithTemplate2KHR(VkCommandBuffer commands,
                                                   const VkPushDescriptorSetWithTemplateInfo* info) {
  vkCmdPushDescriptorSetWithTemplateKHR(commands, info->descriptorUpdateTemplate, info->layout, info->set, info->pData);
}

void entry::vkCmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commands,
                                                const VkSetDescriptorBufferOffsetsInfoEXT* info) {
  forEachBindPointOf(info->stageFlags, [&](VkPipelineBindPoint point) {
    vkCmdSetDescriptorBufferOffsetsEXT(commands, point, info->layout, info->firstSet, info->setCount,
                                       info->pBufferIndices, info->pOffsets);
  });
}

void entry::vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(VkCommandBuffer commands,
                                                          const VkBindDescriptorBufferEmbeddedSamplersInfoEXT* info) {
  forEachBindPointOf(info->stageFlags, [&](VkPipelineBindPoint point) {
    vkCmdBindDescriptorBufferEmbeddedSamplersEXT(commands, point, info->layout, info->set);
  });
}

}  // namespace scoria::icd
