// VkShaderModule. It only keeps the SPIR-V: the compiler validates it when a pipeline is made.
#pragma once

#include "runtime/program.hpp"
#include "icd/device/device_child.hpp"

namespace scoria::icd {

class ShaderModule : public DeviceChild<ShaderModule, VkShaderModule, VK_OBJECT_TYPE_SHADER_MODULE> {
 public:
  ShaderModule(Device& owner, const VkShaderModuleCreateInfo& info);

  const compiler::Words words;
  const compiler::Digest digest;
};

}  // namespace scoria::icd
