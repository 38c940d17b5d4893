// The functions through which the Vulkan loader finds the driver.
#include <algorithm>
#include <string_view>

#include "icd/entry_points.hpp"
#include "icd/loader/command_table.hpp"
#include "icd/loader/tool_interface.hpp"

namespace {
constexpr uint32_t kOldestLoaderInterface = 3;  // the first in which a driver makes its own surfaces
constexpr uint32_t kNewestLoaderInterface = 7;
}  // namespace

#pragma GCC visibility push(default)
extern "C" {

VKAPI_ATTR VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  if (*version < kOldestLoaderInterface) return VK_ERROR_INCOMPATIBLE_DRIVER;
  *version = std::min(*version, kNewestLoaderInterface);
  return VK_SUCCESS;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char* name) {
  return scoria::icd::findPhysicalDeviceCommand(instance, name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  if (name == nullptr) return nullptr;
  const std::string_view wanted = name;
  if (wanted == "vk_icdNegotiateLoaderICDInterfaceVersion") {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdNegotiateLoaderICDInterfaceVersion);
  }
  if (wanted == "vk_icdGetPhysicalDeviceProcAddr") {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdGetPhysicalDeviceProcAddr);
  }
  if (wanted == scoria::settings::kToolEntryName)
    return reinterpret_cast<PFN_vkVoidFunction>(&scoria::icd::toolInterface);
  return scoria::icd::entry::vkGetInstanceProcAddr(instance, name);
}

}  // extern "C"
#pragma GCC visibility pop
