// Finds Vulkan commands by name.
#pragma once

#include "icd/base/vulkan.hpp"

namespace scoria::icd {

// Null unless the command's first parameter is a VkPhysicalDevice.
PFN_vkVoidFunction findPhysicalDeviceCommand(VkInstance instance, const char* name);

}  // namespace scoria::icd
