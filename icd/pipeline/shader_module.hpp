// VkShaderModule. It only keeps the SPIR-V: the compiler validates it when a pipeline is made.
#pragma once

#include "icd/device/device_child.hpp"
#include "runtime/module.hpp"

namespace scoria::icd {

class ShaderModule : public DeviceChild<ShaderModule, VkShaderModule, VK_OBJECT_TYPE_SHADER_MODULE> {
 public:
  ShaderModule(Device& owner, const VkShaderModuleCreateInfo& info);

  const std::shared_ptr<const runtime::Module> module;
};

}  // namespace scoria::icd
