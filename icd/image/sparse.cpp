// A sparse image is bound only as opaque bytes, so the queries about sparse residency all give empty lists.
#include "icd/entry_points.hpp"

namespace scoria::icd {

void entry::vkGetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice, VkFormat, VkImageType,
                                                           VkSampleCountFlagBits, VkImageUsageFlags, VkImageTiling,
                                                           uint32_t* count, VkSparseImageFormatProperties*) {
  *count = 0;
}

void entry::vkGetPhysicalDeviceSparseImageFormatProperties2(VkPhysicalDevice,
                                                            const VkPhysicalDeviceSparseImageFormatInfo2*,
                                                            uint32_t* count, VkSparseImageFormatProperties2*) {
  *count = 0;
}

void entry::vkGetImageSparseMemoryRequirements(VkDevice, VkImage, uint32_t* count, VkSparseImageMemoryRequirements*) {
  *count = 0;
}

void entry::vkGetImageSparseMemoryRequirements2(VkDevice, const VkImageSparseMemoryRequirementsInfo2*, uint32_t* count,
                                                VkSparseImageMemoryRequirements2*) {
  *count = 0;
}

void entry::vkGetDeviceImageSparseMemoryRequirements(VkDevice, const VkDeviceImageMemoryRequirements*, uint32_t* count,
                                                     VkSparseImageMemoryRequirements2*) {
  *count = 0;
}

}  // namespace scoria::icd
