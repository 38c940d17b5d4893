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

VkResult entry::vkCreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                                     const VkAllocationCallbacks* callbacks, VkShaderModule* module) {
  return create<ShaderModule>(*Device::from(device), callbacks, module, *info);
}

void entry::vkDestroyShaderModule(VkDevice /*device*/, VkShaderModule module, const VkAllocationCallbacks* callbacks) {
  destroy<ShaderModule>(module, callbacks);
}

}  // namespace scoria::icd
