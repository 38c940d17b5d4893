#include "icd/instance/features.hpp"

#include <cstddef>

#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/supported_features.hpp"

namespace scoria::icd {
namespace {

constexpr size_t kAbsent = sizeof(Features);

// A feature structure is its header followed by nothing but VkBool32 members.
struct FeatureRow {
  int32_t structureType;
  uint32_t index;
  size_t offsetBytes;  // in Features, or kAbsent
  const char* name;
};

constexpr FeatureRow kFeatureRows[] = {
#include "icd/features.inc"
};

bool isSupported(const FeatureRow& row) {
  return row.offsetBytes != kAbsent && reinterpret_cast<const bool*>(&kSupportedFeatures)[row.offsetBytes];
}

// The structures of extensions that are not advertised are left as they are.
void describeFeatures(VkStructureType type, VkBool32* members) {
  for (const FeatureRow& row : kFeatureRows) {
    if (row.structureType == type && row.offsetBytes != kAbsent) members[row.index] = isSupported(row) ? 1 : 0;
  }
}

void enableFeatures(const Object& physicalDevice, VkStructureType type, const VkBool32* members, Features& enabled) {
  for (const FeatureRow& row : kFeatureRows) {
    if (row.structureType != type || members[row.index] == VK_FALSE) continue;
    if (!isSupported(row)) {
      throw Error(VK_ERROR_FEATURE_NOT_PRESENT, physicalDevice, std::string("the device has no feature ") + row.name);
    }
    reinterpret_cast<bool*>(&enabled)[row.offsetBytes] = true;
  }
}

}  // namespace

Features requestedFeatures(const Object& physicalDevice, const VkDeviceCreateInfo& info) {
  Features enabled;
  if (info.pEnabledFeatures != nullptr) {
    enableFeatures(physicalDevice, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                   reinterpret_cast<const VkBool32*>(info.pEnabledFeatures), enabled);
  }
  for (const auto* link = static_cast<const VkBaseInStructure*>(info.pNext); link != nullptr; link = link->pNext) {
    enableFeatures(physicalDevice, link->sType, reinterpret_cast<const VkBool32*>(link + 1), enabled);
  }
  return enabled;
}

void entry::vkGetPhysicalDeviceFeatures(VkPhysicalDevice /*physicalDevice*/, VkPhysicalDeviceFeatures* features) {
  describeFeatures(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, reinterpret_cast<VkBool32*>(features));
}

void entry::vkGetPhysicalDeviceFeatures2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures2* features) {
  vkGetPhysicalDeviceFeatures(physicalDevice, &features->features);
  for (auto* link = static_cast<VkBaseOutStructure*>(features->pNext); link != nullptr; link = link->pNext) {
    describeFeatures(link->sType, reinterpret_cast<VkBool32*>(link + 1));
  }
}

}  // namespace scoria::icd
