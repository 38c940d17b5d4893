// VkPipeline.
#pragma once

#include <memory>
#include <span>
#include <utility>

#include "icd/device/device_child.hpp"
#include "icd/pipeline/shader.hpp"

namespace scoria::icd {

struct GraphicsPipeline;
struct RayPipeline;

// One of the three, or none for no pipeline.
struct PipelineContents {
  std::shared_ptr<Shader> compute;
  std::shared_ptr<const GraphicsPipeline> graphics;
  std::shared_ptr<const RayPipeline> rays;
};

class Pipeline : public DeviceChild<Pipeline, VkPipeline, VK_OBJECT_TYPE_PIPELINE> {
 public:
  Pipeline(Device& owner, PipelineContents contents) : DeviceChild(owner), contents_(std::move(contents)) {}

  const PipelineContents& contents() const { return contents_; }
  void nameShaders(std::string_view name) const;

 private:
  PipelineContents contents_;
};

// vkCreateRayTracingPipelinesKHR, without its deferred operation.
VkResult createRayPipelines(VkDevice device, VkPipelineCache cache,
                            std::span<const VkRayTracingPipelineCreateInfoKHR> infos,
                            const VkAllocationCallbacks* callbacks, VkPipeline* pipelines);

}  // namespace scoria::icd
