#include "icd/pipeline/shader_module.hpp"

#include <cstring>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

std::vector<uint32_t> copyWords(const Device& device, const VkShaderModuleCreateInfo& info) {
  if (info.codeSize == 0 || info.codeSize % sizeof(uint32_t) != 0 || info.pCode == nullptr) {
    throw Error(VK_ERROR_UNKNOWN, device,
                "invalid SPIR-V: a module is one or more 4-byte words, but this one has " +
                    std::to_string(info.pCode != nullptr ? info.codeSize : 0) + " bytes");
  }
  std::vector<uint32_t> words(info.codeSize / sizeof(uint32_t));
  std::memcpy(words.data(), info.pCode, info.codeSize);
  return words;
}

}  // namespace

ShaderModule::ShaderModule(Device& owner, const VkShaderModuleCreateInfo& info)
    : DeviceChild(owner), module(std::make_shared<runtime::Module>(copyWords(owner, info))) {}

StageModule moduleOf(const Device& device, const VkPipelineShaderStageCreateInfo& stage) {
  if (const ShaderModule* made = ShaderModule::from(stage.module)) return {made->module, made, made->name()};
  const auto* code = findIn<VkShaderModuleCreateInfo>(stage.pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
  if (code == nullptr) return {};
  const auto* naming =
      findIn<VkDebugUtilsObjectNameInfoEXT>(stage.pNext, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT);
  return {std::make_shared<runtime::Module>(copyWords(device, *code)), &device,
          std::string(naming != nullptr ? textOrEmpty(naming->pObjectName) : "")};
}

VkResult entry::vkCreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                                     const VkAllocationCallbacks* callbacks, VkShaderModule* module) {
  return create<ShaderModule>(*Device::from(device), callbacks, module, *info);
}

void entry::vkDestroyShaderModule(VkDevice /*device*/, VkShaderModule module, const VkAllocationCallbacks* callbacks) {
  destroy<ShaderModule>(module, callbacks);
}

}  // namespace scoria::icd
