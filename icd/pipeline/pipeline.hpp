// VkPipeline.
#pragma once

#include <memory>
#include <utility>

#include "icd/base/object.hpp"
#include "icd/pipeline/shader.hpp"

namespace scoria::icd {

class Pipeline : public DeviceChild<Pipeline, VkPipeline, VK_OBJECT_TYPE_PIPELINE> {
 public:
  Pipeline(Device& owner, std::shared_ptr<Shader> shader) : DeviceChild(owner), shader_(std::move(shader)) {}

  const std::shared_ptr<Shader>& shader() const { return shader_; }

 private:
  std::shared_ptr<Shader> shader_;
};

}  // namespace scoria::icd
