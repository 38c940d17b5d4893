// The commands that copy and clear images. Regions are checked against their images when they are recorded, and
// against live memory when they run.
#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/transfer/clear_value.hpp"
#include "icd/transfer/placed_box.hpp"
#include "image/encode.hpp"

namespace scoria::icd {
namespace {

enum class CopyDirection : uint8_t { ToImage, ToBuffer };

void recordBoxCopy(VkCommandBuffer commands, const char* name, const PlacedBox& from, const PlacedBox& to) {
  CommandBuffer::from(commands)->record([=](Executor& executor) {
    const std::span<const std::byte> source = executor.read(from.transfer(name));
    const std::span<std::byte> destination = executor.write(to.transfer(name));
    if (source.empty() || destination.empty()) return;
    executor.forEachRun(to.box.totalRows(), to.box.rowBytes, [&](uint64_t firstRow, uint64_t rowCount) {
      image::copyRows(from.box, source.data(), to.box, destination.data(), firstRow, rowCount);
    });
  });
}

image::Extent blocksOf(const Image& owner, const VkExtent3D& texels) {
  return image::blocksCovering(owner.layout().format(), {texels.width, texels.height, texels.depth});
}

// `Region` is VkBufferImageCopy or its "2" form, which has the same members.
template <class Region>
void recordBufferImageCopy(VkCommandBuffer commands, VkBuffer buffer, VkImage handle, CopyDirection direction,
                           std::span<const Region> regions) {
  const Image& owner = *Image::from(handle);
  for (const Region& region : regions) {
    const image::Range range = layersOf(owner, region.imageSubresource, region.imageSubresource.aspectMask);
    const PlacedBox inImage{owner.address(),
                            owner.locate(range, region.imageOffset, blocksOf(owner, region.imageExtent))};
    const image::Extent pitch =
        blocksOf(owner, {region.bufferRowLength != 0 ? region.bufferRowLength : region.imageExtent.width,
                         region.bufferImageHeight != 0 ? region.bufferImageHeight : region.imageExtent.height, 1});
    PlacedBox inBuffer{Buffer::from(buffer)->address(), inImage.box};
    inBuffer.box.offsetBytes = region.bufferOffset;
    inBuffer.box.rowPitchBytes = uint64_t{pitch[0]} * owner.layout().planeFormat(range.plane).blockBytes;
    inBuffer.box.slicePitchBytes = inBuffer.box.rowPitchBytes * pitch[1];
    if (direction == CopyDirection::ToImage) {
      recordBoxCopy(commands, "vkCmdCopyBufferToImage", inBuffer, inImage);
    } else {
      recordBoxCopy(commands, "vkCmdCopyImageToBuffer", inImage, inBuffer);
    }
  }
}

// The extent is in the source's texels. Each block becomes one block, and slices and layers stand for each other.
template <class Region>
void recordImageCopy(VkCommandBuffer commands, const Image& source, const Image& destination,
                     std::span<const Region> regions) {
  for (const Region& region : regions) {
    const image::Extent blocks = blocksOf(source, region.extent);
    forEachAspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      const image::Box from = source.locate(layersOf(source, region.srcSubresource, aspect), region.srcOffset, blocks);
      const image::Box to = destination.locate(layersOf(destination, region.dstSubresource, aspect), region.dstOffset,
                                               {blocks[0], blocks[1], from.slices});
      if (!to.hasSizeOf(from)) {
        throw Error(VK_ERROR_UNKNOWN, destination,
                    "the two sides of a copy differ in their size of texel block or their count of layers");
      }
      recordBoxCopy(commands, "vkCmdCopyImage", {source.address(), from}, {destination.address(), to});
    });
  }
}

// `given` has one aspect.
void recordImageClear(VkCommandBuffer commands, const char* name, const Image& owner,
                      const VkImageSubresourceRange& given, const VkClearValue& value) {
  const image::Format& format = owner.layout().planeFormat(owner.plane(given.aspectMask));
  const image::Color color = clearValueFor(format.aspect, value);
  for (image::Range rest = owner.range(given); rest.levelCount > 0; --rest.levelCount, ++rest.firstLevel) {
    const PlacedBox to{owner.address(), owner.locate(rest, {}, owner.layout().blocks(rest.firstLevel))};
    CommandBuffer::from(commands)->record([=, &format](Executor& executor) {
      const std::span<std::byte> destination = executor.write(to.transfer(name));
      if (destination.empty()) return;
      const auto texel = image::encodeTexel(format, color);
      executor.forEachRun(to.box.totalRows(), to.box.rowBytes, [&](uint64_t firstRow, uint64_t rowCount) {
        image::fillRows(to.box, destination.data(), std::span(texel).first(format.blockBytes), firstRow, rowCount);
      });
    });
  }
}

}  // namespace

void entry::vkCmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer buffer, VkImage image, VkImageLayout /*layout*/,
                                   uint32_t count, const VkBufferImageCopy* regions) {
  recordBufferImageCopy(commands, buffer, image, CopyDirection::ToImage, std::span(regions, count));
}

void entry::vkCmdCopyBufferToImage2(VkCommandBuffer commands, const VkCopyBufferToImageInfo2* info) {
  recordBufferImageCopy(commands, info->srcBuffer, info->dstImage, CopyDirection::ToImage,
                        std::span(info->pRegions, info->regionCount));
}

void entry::vkCmdCopyImageToBuffer(VkCommandBuffer commands, VkImage image, VkImageLayout /*layout*/, VkBuffer buffer,
                                   uint32_t count, const VkBufferImageCopy* regions) {
  recordBufferImageCopy(commands, buffer, image, CopyDirection::ToBuffer, std::span(regions, count));
}

void entry::vkCmdCopyImageToBuffer2(VkCommandBuffer commands, const VkCopyImageToBufferInfo2* info) {
  recordBufferImageCopy(commands, info->dstBuffer, info->srcImage, CopyDirection::ToBuffer,
                        std::span(info->pRegions, info->regionCount));
}

void entry::vkCmdCopyImage(VkCommandBuffer commands, VkImage source, VkImageLayout /*sourceLayout*/,
                           VkImage destination, VkImageLayout /*destinationLayout*/, uint32_t count,
                           const VkImageCopy* regions) {
  recordImageCopy(commands, *Image::from(source), *Image::from(destination), std::span(regions, count));
}

void entry::vkCmdCopyImage2(VkCommandBuffer commands, const VkCopyImageInfo2* info) {
  recordImageCopy(commands, *Image::from(info->srcImage), *Image::from(info->dstImage),
                  std::span(info->pRegions, info->regionCount));
}

void entry::vkCmdClearColorImage(VkCommandBuffer commands, VkImage image, VkImageLayout /*layout*/,
                                 const VkClearColorValue* color, uint32_t count,
                                 const VkImageSubresourceRange* ranges) {
  const Image& owner = *Image::from(image);
  const image::Format& format = owner.layout().format();
  if (format.isCompressed() || format.aspect != image::Aspect::Color) {
    throw Error(VK_ERROR_UNKNOWN, owner,
                "an image of format " + std::string(format.name) + " cannot be cleared to a colour");
  }
  for (const VkImageSubresourceRange& given : std::span(ranges, count)) {
    recordImageClear(commands, "vkCmdClearColorImage", owner, given, {.color = *color});
  }
}

void entry::vkCmdClearDepthStencilImage(VkCommandBuffer commands, VkImage image, VkImageLayout /*layout*/,
                                        const VkClearDepthStencilValue* value, uint32_t count,
                                        const VkImageSubresourceRange* ranges) {
  const Image& owner = *Image::from(image);
  const image::Format& format = owner.layout().format();
  if (format.aspect == image::Aspect::Color) {
    throw Error(VK_ERROR_UNKNOWN, owner,
                "an image of format " + std::string(format.name) + " has no depth or stencil to clear");
  }
  for (VkImageSubresourceRange given : std::span(ranges, count)) {
    forEachAspect(given.aspectMask, [&](VkImageAspectFlags aspect) {
      given.aspectMask = aspect;
      recordImageClear(commands, "vkCmdClearDepthStencilImage", owner, given, {.depthStencil = *value});
    });
  }
}

}  // namespace scoria::icd
