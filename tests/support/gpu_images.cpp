// The part of Gpu that makes and destroys images, views and samplers.
#include <algorithm>

#include "tests/support/gpu.hpp"

namespace scoria::tests {

VkBufferImageCopy Image::wholeLevel(uint32_t level) const {
  const auto side = [&](uint32_t first) { return std::max(first >> level, 1U); };
  return {.imageSubresource = {aspects, level, 0, layers},
          .imageExtent = {side(extent.width), side(extent.height), side(extent.depth)}};
}

Image Gpu::image(Image image) {
  const bool isLine = image.type == VK_IMAGE_VIEW_TYPE_1D || image.type == VK_IMAGE_VIEW_TYPE_1D_ARRAY;
  if (image.type == VK_IMAGE_VIEW_TYPE_CUBE || image.type == VK_IMAGE_VIEW_TYPE_CUBE_ARRAY) {
    image.flags |= VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
  }
  const VkImageCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .flags = image.flags,
      .imageType = isLine                                ? VK_IMAGE_TYPE_1D
                   : image.type == VK_IMAGE_VIEW_TYPE_3D ? VK_IMAGE_TYPE_3D
                                                         : VK_IMAGE_TYPE_2D,
      .format = image.format,
      .extent = image.extent,
      .mipLevels = image.levels,
      .arrayLayers = image.layers,
      .samples = image.samples,
      .tiling = image.tiling,
      .usage = image.usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  check(vkCreateImage(device_, &info, nullptr, &image.handle), "vkCreateImage");
  VkMemoryRequirements needs{};
  vkGetImageMemoryRequirements(device_, image.handle, &needs);
  const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size,
                                        hostMemoryType(needs.memoryTypeBits)};
  check(vkAllocateMemory(device_, &allocation, nullptr, &image.memory));
  images_[image.handle] = image.memory;
  check(vkBindImageMemory(device_, image.handle, image.memory, 0));

  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .image = image.handle,
                                     .subresourceRange = image.all()};
  submit([&](VkCommandBuffer commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &barrier);
  });
  return image;
}

void Gpu::destroy(const Image& image) {
  vkDestroyImage(device_, image.handle, nullptr);
  vkFreeMemory(device_, images_.extract(image.handle).mapped(), nullptr);
}

void Gpu::upload(const Image& image, const Buffer& texels, const VkBufferImageCopy& region) {
  submit([&](VkCommandBuffer commands) {
    vkCmdCopyBufferToImage(commands, texels.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
}

Buffer Gpu::download(const Image& image, size_t sizeBytes, uint32_t level) {
  const Buffer texels = buffer("download", sizeBytes);
  const VkBufferImageCopy region = image.wholeLevel(level);
  submit([&](VkCommandBuffer commands) {
    vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, texels.handle, 1, &region);
  });
  return texels;
}

VkImageView Gpu::view(const Image& image, const std::function<void(VkImageViewCreateInfo&)>& edit) {
  VkImageViewCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                             .image = image.handle,
                             .viewType = image.type,
                             .format = image.format,
                             .subresourceRange = image.all()};
  if (edit) edit(info);
  VkImageView made = VK_NULL_HANDLE;
  check(vkCreateImageView(device_, &info, nullptr, &made), "vkCreateImageView");
  onClose([this, made] { vkDestroyImageView(device_, made, nullptr); });
  return made;
}

VkBufferView Gpu::view(const Buffer& texels, VkFormat format, VkDeviceSize offset, VkDeviceSize range) {
  const VkBufferViewCreateInfo info{
      VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, texels.handle, format, offset, range};
  VkBufferView made = VK_NULL_HANDLE;
  check(vkCreateBufferView(device_, &info, nullptr, &made), "vkCreateBufferView");
  onClose([this, made] { vkDestroyBufferView(device_, made, nullptr); });
  return made;
}

VkSampler Gpu::sampler(VkSamplerCreateInfo info) {
  info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
  if (info.maxLod == 0 && info.unnormalizedCoordinates == VK_FALSE) info.maxLod = VK_LOD_CLAMP_NONE;
  VkSampler made = VK_NULL_HANDLE;
  check(vkCreateSampler(device_, &info, nullptr, &made));
  onClose([this, made] { vkDestroySampler(device_, made, nullptr); });
  return made;
}

}  // namespace scoria::tests
