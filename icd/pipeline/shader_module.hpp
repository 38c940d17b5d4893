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

// The SPIR-V of a pipeline's stage, which may be given in place of a VkShaderModule.
struct StageModule {
  std::shared_ptr<const runtime::Module> spirv;  // null if the stage has neither
  const Object* owner = nullptr;                 // for errors: the VkShaderModule, or else the device
  std::string name;
};

StageModule moduleOf(const Device& device, const VkPipelineShaderStageCreateInfo& stage);  // throws Error

}  // namespace scoria::icd
