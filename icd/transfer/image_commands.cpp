// The commands that copy and clear images. Regions are checked against their images when they are recorded, unless
// they are read from memory, and against live memory when they run.
#include <algorithm>

#include "checks/unset_uploads.hpp"
#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/transfer/clear_value.hpp"
#include "icd/transfer/copy_regions.hpp"
#include "icd/transfer/indirect_copies.hpp"
#include "image/encode.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

enum class CopyDirection : uint8_t { ToImage, ToBuffer };

void copyBox(const Executor& executor, const char* name, const PlacedBox& from, const PlacedBox& to) {
  const std::span<const std::byte> source = executor.read(from.transfer(name, VK_PIPELINE_STAGE_2_COPY_BIT));
  const std::span<std::byte> destination = executor.write(to.transfer(name, VK_PIPELINE_STAGE_2_COPY_BIT));
  if (source.empty() || destination.empty()) return;
  const bool carriesUnset = executor.device().settings().checks.uninit && !memory::isImageAddress(from.owner);
  executor.forEachRun(to.box.totalRows(), to.box.rowBytes, [&](uint64_t firstRow, uint64_t rowCount) {
    image::copyRows(from.box, source.data(), to.box, destination.data(), firstRow, rowCount);
    if (carriesUnset)
      checks::carryUnsetIntoImage(from.box, source.data(), to.box, destination.data(), firstRow, rowCount);
  });
}

void recordBoxCopy(VkCommandBuffer commands, const char* name, const PlacedBox& from, const PlacedBox& to) {
  CommandBuffer::from(commands)->record([=](Executor& executor) { copyBox(executor, name, from, to); });
}

// Texels must lie at a multiple of their size. Of a size such as 12, an address shows only the power of two.
PlacedBox placeInMemory(const image::Layout& layout, const LinearRegion& region, const image::Box& inImage,
                        const BufferRange& room) {
  const uint32_t blockBytes = layout.planeFormat(planeOf(layout, region.layers.aspectMask)).blockBytes;
  PlacedBox placed{room.buffer, linearBox(layout, region, inImage), room.sizeBytes, blockBytes & -blockBytes};
  placed.box.offsetBytes = room.offsetBytes;
  return placed;
}

void recordLinearCopy(VkCommandBuffer commands, const char* name, const BufferRange& room, const Image& owner,
                      CopyDirection direction, const LinearRegion& region) {
  const PlacedBox inImage{owner.address(), boxInImage(owner, region)};
  const PlacedBox inMemory = placeInMemory(owner.layout(), region, inImage.box, room);
  const bool toImage = direction == CopyDirection::ToImage;
  recordBoxCopy(commands, name, toImage ? inMemory : inImage, toImage ? inImage : inMemory);
}

// `Region` is VkBufferImageCopy or its "2" form, which has the same members.
template <class Region>
void recordBufferImageCopy(VkCommandBuffer commands, VkBuffer buffer, VkImage handle, CopyDirection direction,
                           std::span<const Region> regions) {
  const char* name = direction == CopyDirection::ToImage ? "vkCmdCopyBufferToImage" : "vkCmdCopyImageToBuffer";
  for (const Region& region : regions) {
    recordLinearCopy(commands, name, Buffer::from(buffer)->range(region.bufferOffset), *Image::from(handle), direction,
                     {region.bufferRowLength, region.bufferImageHeight, region.imageSubresource, region.imageOffset,
                      region.imageExtent});
  }
}

void recordMemoryImageCopy(VkCommandBuffer commands, const char* name, CopyDirection direction,
                           const VkCopyDeviceMemoryImageInfoKHR& info) {
  for (const VkDeviceMemoryImageCopyKHR& region : std::span(info.pRegions, info.regionCount)) {
    recordLinearCopy(commands, name, rangeAt(region.addressRange), *Image::from(info.image), direction,
                     {region.addressRowLength, region.addressImageHeight, region.imageSubresource, region.imageOffset,
                      region.imageExtent});
  }
}

// The slices of a volume are given as layers.
LinearRegion regionOf(const image::Layout& layout, const VkCopyMemoryToImageIndirectCommandKHR& copy,
                      const VkImageSubresourceLayers& layers) {
  LinearRegion region{copy.bufferRowLength, copy.bufferImageHeight, layers, copy.imageOffset, copy.imageExtent};
  if (layout.shape() != image::Shape::Volume) return region;
  region.offset.z = static_cast<int32_t>(layers.baseArrayLayer);
  region.extent.depth = layers.layerCount == VK_REMAINING_ARRAY_LAYERS
                            ? layout.texels(layers.mipLevel)[2] - layers.baseArrayLayer
                            : layers.layerCount;
  region.layers.baseArrayLayer = 0;
  region.layers.layerCount = 1;
  return region;
}

std::string describeOverrun(const image::Layout& layout, const LinearRegion& region, const image::Range& range) {
  using std::to_string;
  const auto size = [](const image::Extent& sides) {
    return to_string(sides[0]) + "x" + to_string(sides[1]) + "x" + to_string(sides[2]);
  };
  return "a region of " + size(std::bit_cast<image::Extent>(region.extent)) + " texels at (" +
         to_string(region.offset.x) + ", " + to_string(region.offset.y) + ", " + to_string(region.offset.z) +
         "), from layer " + to_string(range.firstLayer) + ", is not inside level " + to_string(range.firstLevel) +
         " of " + size(layout.texels(range.firstLevel));
}

void copyIndirectRegion(const Executor& executor, const char* name, memory::DeviceAddress source,
                        memory::DeviceAddress target, const image::Layout& layout, const LinearRegion& region) {
  if (region.extent.width == 0 || region.extent.height == 0 || region.extent.depth == 0) return;
  const VkImageSubresourceLayers& layers = region.layers;
  const image::Range range =
      rangeOf(layout, {layers.aspectMask, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount});
  const std::optional<image::Box> inImage =
      layout.locate(range, std::bit_cast<image::Extent>(region.offset), blocksOf(layout, region.extent));
  if (!inImage) {
    return faults::reportBadRegion(executor.monitor(), executor.labels(), target, abi::AccessKind::Store, name,
                                   describeOverrun(layout, region, range));
  }
  copyBox(executor, name, placeInMemory(layout, region, *inImage, {source, 0, UINT64_MAX}), {target, *inImage});
}

void recordImageCopy(VkCommandBuffer commands, const Image& source, const Image& destination,
                     const VkImageCopy2& region) {
  forEachBoxToCopy(source, destination, region, [&](const image::Box& from, const image::Box& to) {
    recordBoxCopy(commands, "vkCmdCopyImage", {source.address(), from}, {destination.address(), to});
  });
}

// `given` has one aspect.
void recordImageClear(VkCommandBuffer commands, const char* name, const Image& owner,
                      const VkImageSubresourceRange& given, const VkClearValue& value) {
  const image::Format& format = owner.layout().planeFormat(owner.plane(given.aspectMask));
  const image::Color color = clearValueFor(format.aspect, value);
  for (image::Range rest = owner.range(given); rest.levelCount > 0; --rest.levelCount, ++rest.firstLevel) {
    const PlacedBox to{owner.address(), owner.locate(rest, {}, owner.layout().blocks(rest.firstLevel))};
    CommandBuffer::from(commands)->record([=, &format](Executor& executor) {
      const auto texel = image::encodeTexel(format, color);
      Transfer clear = to.transfer(name, VK_PIPELINE_STAGE_2_CLEAR_BIT);
      clear.values = std::span(texel).first(format.blockBytes);
      const std::span<std::byte> destination = executor.write(clear);
      if (destination.empty()) return;
      executor.forEachRun(to.box.totalRows(), to.box.rowBytes, [&](uint64_t firstRow, uint64_t rowCount) {
        image::fillRows(to.box, destination.data(), clear.values, firstRow, rowCount);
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

void entry::vkCmdCopyMemoryToImageKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryImageInfoKHR* info) {
  recordMemoryImageCopy(commands, "vkCmdCopyMemoryToImageKHR", CopyDirection::ToImage, *info);
}

void entry::vkCmdCopyImageToMemoryKHR(VkCommandBuffer commands, const VkCopyDeviceMemoryImageInfoKHR* info) {
  recordMemoryImageCopy(commands, "vkCmdCopyImageToMemoryKHR", CopyDirection::ToBuffer, *info);
}

// The levels and layers in memory must be those that are recorded, so only the recorded ones are read.
void entry::vkCmdCopyMemoryToImageIndirectKHR(VkCommandBuffer handle, const VkCopyMemoryToImageIndirectInfoKHR* info) {
  static constexpr const char* kName = "vkCmdCopyMemoryToImageIndirectKHR";
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const Image& owner = *Image::from(info->dstImage);
  commands.record([all = info->copyAddressRange, layers = commands.keep(info->pImageSubresources, info->copyCount),
                   target = owner.address(), layout = owner.layout()](Executor& executor) {
    forEachIndirectCopy<VkCopyMemoryToImageIndirectCommandKHR>(
        executor, kName, all, layers.size(), [&](const VkCopyMemoryToImageIndirectCommandKHR& copy, uint32_t index) {
          copyIndirectRegion(executor, kName, memory::DeviceAddress{copy.srcAddress}, target, layout,
                             regionOf(layout, copy, layers[index]));
        });
  });
}

void entry::vkCmdCopyImage(VkCommandBuffer commands, VkImage source, VkImageLayout /*sourceLayout*/,
                           VkImage destination, VkImageLayout /*destinationLayout*/, uint32_t count,
                           const VkImageCopy* regions) {
  for (const VkImageCopy& region : std::span(regions, count)) {
    recordImageCopy(commands, *Image::from(source), *Image::from(destination),
                    {VK_STRUCTURE_TYPE_IMAGE_COPY_2, nullptr, region.srcSubresource, region.srcOffset,
                     region.dstSubresource, region.dstOffset, region.extent});
  }
}

void entry::vkCmdCopyImage2(VkCommandBuffer commands, const VkCopyImageInfo2* info) {
  for (const VkImageCopy2& region : std::span(info->pRegions, info->regionCount)) {
    recordImageCopy(commands, *Image::from(info->srcImage), *Image::from(info->dstImage), region);
  }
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
