// An image, which is always in the general layout. The Gpu that made it owns it.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace scoria::tests {

struct Image {
  VkFormat format = VK_FORMAT_R32_SFLOAT;
  VkExtent3D extent{1, 1, 1};
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;  // that of its default view
  uint32_t levels = 1;
  uint32_t layers = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT;  // besides transfers
  VkImageCreateFlags flags = 0;
  VkImageAspectFlags aspects = VK_IMAGE_ASPECT_COLOR_BIT;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  VkImage handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;  // only an attachment has one

  VkImageSubresourceRange all() const { return {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS}; }
  VkBufferImageCopy wholeLevel(uint32_t level) const;
};

}  // namespace scoria::tests
