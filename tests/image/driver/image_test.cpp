#include "tests/image/driver/image_test.hpp"

#include <numeric>

namespace scoria::tests {

VkBufferImageCopy Image::wholeLevel(uint32_t level) const {
  const auto side = [&](uint32_t first) { return std::max(first >> level, 1U); };
  return {.imageSubresource = {aspects, level, 0, layers},
          .imageExtent = {side(extent.width), side(extent.height), side(extent.depth)}};
}

Floats counting(size_t count) {
  Floats numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

void ImageTest::TearDown() {
  for (const auto& cleanUp : cleanUps_) cleanUp();
  while (!images_.empty()) destroy({.handle = images_.begin()->first});
  DriverTest::TearDown();
}

Image ImageTest::make(Image image) {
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
  check(vkCreateImage(device(), &info, nullptr, &image.handle), "vkCreateImage");
  VkMemoryRequirements needs{};
  vkGetImageMemoryRequirements(device(), image.handle, &needs);
  const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size,
                                        gpu().hostMemoryType(needs.memoryTypeBits)};
  check(vkAllocateMemory(device(), &allocation, nullptr, &image.memory));
  images_[image.handle] = image.memory;
  check(vkBindImageMemory(device(), image.handle, image.memory, 0));

  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .image = image.handle,
                                     .subresourceRange = image.all()};
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &barrier);
  });
  return image;
}

void ImageTest::destroy(const Image& image) {
  vkDestroyImage(device(), image.handle, nullptr);
  vkFreeMemory(device(), images_.extract(image.handle).mapped(), nullptr);
}

void ImageTest::upload(const Image& image, const Buffer& texels, const VkBufferImageCopy& region) {
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdCopyBufferToImage(commands, texels.handle, image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
}

Buffer ImageTest::download(const Image& image, size_t sizeBytes, uint32_t level) {
  const Buffer texels = buffer("download", sizeBytes);
  const VkBufferImageCopy region = image.wholeLevel(level);
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdCopyImageToBuffer(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, texels.handle, 1, &region);
  });
  return texels;
}

void ImageTest::clear(const Image& image, const VkClearColorValue& color, const VkImageSubresourceRange& range) {
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdClearColorImage(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, &color, 1, &range);
  });
}

VkImageView ImageTest::view(const Image& image, const std::function<void(VkImageViewCreateInfo&)>& edit) {
  VkImageViewCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                             .image = image.handle,
                             .viewType = image.type,
                             .format = image.format,
                             .subresourceRange = image.all()};
  if (edit) edit(info);
  VkImageView made = VK_NULL_HANDLE;
  check(vkCreateImageView(device(), &info, nullptr, &made), "vkCreateImageView");
  cleanUps_.emplace_back([this, made] { vkDestroyImageView(device(), made, nullptr); });
  return made;
}

VkBufferView ImageTest::view(const Buffer& texels, VkFormat format, VkDeviceSize offset, VkDeviceSize range) {
  const VkBufferViewCreateInfo info{
      VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, texels.handle, format, offset, range};
  VkBufferView made = VK_NULL_HANDLE;
  check(vkCreateBufferView(device(), &info, nullptr, &made), "vkCreateBufferView");
  cleanUps_.emplace_back([this, made] { vkDestroyBufferView(device(), made, nullptr); });
  return made;
}

VkSampler ImageTest::sampler(VkSamplerCreateInfo info) {
  info.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO;
  if (info.maxLod == 0 && info.unnormalizedCoordinates == VK_FALSE) info.maxLod = VK_LOD_CLAMP_NONE;
  VkSampler made = VK_NULL_HANDLE;
  check(vkCreateSampler(device(), &info, nullptr, &made));
  cleanUps_.emplace_back([this, made] { vkDestroySampler(device(), made, nullptr); });
  return made;
}

Binding ImageTest::sampled(VkImageView imageView, const VkSamplerCreateInfo& info) {
  return Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                           {{sampler(info), imageView, VK_IMAGE_LAYOUT_GENERAL}});
}

Binding ImageTest::storage(VkImageView imageView) {
  return Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {{VK_NULL_HANDLE, imageView, VK_IMAGE_LAYOUT_GENERAL}});
}

Floats ImageTest::evaluate(const std::string& declaration, const Binding& binding, const std::string& expression,
                           const std::vector<Vec4>& points, uint32_t components) {
  const Buffer data = buffer("points", points);
  run(R"(#version 460
         #extension GL_EXT_nonuniform_qualifier : require
         #extension GL_EXT_shader_image_load_formatted : require
         #extension GL_EXT_shader_atomic_float : require
         #extension GL_EXT_shader_explicit_arithmetic_types : require
         #extension GL_EXT_shader_image_int64 : require
         #line 1
         layout(binding = 0) )" +
          declaration + R"(;
         vec4 valueAt(vec4 p) { return vec4()" +
          expression + R"(); }
         layout(binding = 1) buffer Points { vec4 points[]; };
         layout(local_size_x = )" +
          std::to_string(points.size()) + R"() in;
         void main() { points[gl_LocalInvocationIndex] = valueAt(points[gl_LocalInvocationIndex]); })",
      {.bindings = {binding, data}});
  Floats values;
  for (const Vec4& value : data.read<Vec4>()) values.insert(values.end(), value.begin(), value.begin() + components);
  return values;
}

}  // namespace scoria::tests
