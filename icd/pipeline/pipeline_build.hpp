// The part of making a pipeline that any thread can do: getting the machine code of its stages.
#pragma once

#include <exception>
#include <vector>

#include "icd/pipeline/pipeline.hpp"

namespace scoria::icd {

class PipelineCache;

struct PipelineBuild {
  bool succeeded() const { return contents.compute || contents.graphics || contents.rays; }

  PipelineContents contents;  // empty on failure, or if compiling was needed and not allowed
  VkPipelineCreationFeedback feedback{};
  std::vector<VkPipelineCreationFeedback> stageFeedback;
  std::exception_ptr failure;
};

// The flags of any kind of pipeline. Those in its chain replace the older member.
template <class Info>
VkPipelineCreateFlags2 flagsOf(const Info& info) {
  const auto* newer =
      findIn<VkPipelineCreateFlags2CreateInfo>(info.pNext, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
  return newer != nullptr ? newer->flags : info.flags;
}

constexpr bool mayCompile(VkPipelineCreateFlags2 flags) {
  return (flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT) == 0;
}

// `cache` may be null. All throw Error.
PipelineBuild buildPipeline(const Device& device, PipelineCache* cache, const VkComputePipelineCreateInfo& info);
PipelineBuild buildPipeline(const Device& device, PipelineCache* cache, const VkGraphicsPipelineCreateInfo& info);
PipelineBuild buildPipeline(const Device& device, PipelineCache* cache, const VkRayTracingPipelineCreateInfoKHR& info);

}  // namespace scoria::icd
