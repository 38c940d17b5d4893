// VkPipeline.
#pragma once

#include <memory>
#include <utility>

#include "icd/device/device_child.hpp"
#include "icd/pipeline/shader.hpp"

namespace scoria::icd {

struct GraphicsPipeline;

// One of the two, or neither for no pipeline.
struct PipelineContents {
  std::shared_ptr<Shader> compute;
  std::shared_ptr<const GraphicsPipeline> graphics;
};

class Pipeline : public DeviceChild<Pipeline, VkPipeline, VK_OBJECT_TYPE_PIPELINE> {
 public:
  Pipeline(Device& owner, PipelineContents contents) : DeviceChild(owner), contents_(std::move(contents)) {}

  const PipelineContents& contents() const { return contents_; }
  void nameShaders(std::string_view name) const;

 private:
  PipelineContents contents_;
};

}  // namespace scoria::icd
