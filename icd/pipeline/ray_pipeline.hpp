// A ray tracing pipeline, or a library for one. Recorded commands share it, so it may outlive the VkPipeline.
#pragma once

#include <memory>
#include <vector>

#include "icd/device/device.hpp"
#include "icd/pipeline/shader.hpp"
#include "runtime/ray_pipeline/trace.hpp"

namespace scoria::icd {

struct RayPipeline {
  std::vector<std::shared_ptr<Shader>> shaders;  // its own stages, and then those of its libraries
  runtime::ShaderGroups groups;
  runtime::TraceRules rules;
  bool hasDynamicStackSize = false;
  bool isLibrary = false;
};

// Throws Error unless the stage is of a ray tracing pipeline.
abi::Stage rayStageOf(const Device& device, const VkPipelineShaderStageCreateInfo& stage);

// `shaders` are those of `info.pStages`. Throws Error.
std::shared_ptr<const RayPipeline> linkRayPipeline(const Device& device, const VkRayTracingPipelineCreateInfoKHR& info,
                                                   VkPipelineCreateFlags2 flags,
                                                   std::vector<std::shared_ptr<Shader>> shaders);

}  // namespace scoria::icd
