// The commands that scale and convert one image into another.
#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/transfer/placed_box.hpp"
#include "image/blit.hpp"
#include "image/unset_texels.hpp"
#include "runtime/image/decompressor.hpp"
#include "runtime/library.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

using Corners = std::array<std::array<int32_t, 3>, 2>;

// One plane of one region.
struct BlitCommand {
  PlacedBox level;  // of the source
  image::Extent levelTexels;
  const image::Format* sourceFormat;
  image::ViewDescriptor compressedView;  // of the level, if it is compressed
  std::array<image::Stretch, 3> stretches;
  image::Filter filter;
  PlacedBox to;
  const image::Format* format;

  void operator()(Executor& executor) const {
    constexpr const char* kName = "vkCmdBlitImage";
    const std::span<const std::byte> bytes = executor.read(level.transfer(kName, VK_PIPELINE_STAGE_2_BLIT_BIT));
    const std::span<std::byte> destination = executor.write(to.transfer(kName, VK_PIPELINE_STAGE_2_BLIT_BIT));
    if (bytes.empty() || destination.empty()) return;
    image::BlitSource source{*sourceFormat, levelTexels, level.box, bytes.data()};
    if (sourceFormat->isCompressed()) {
      const Device& device = executor.device();
      source.decompress = runtime::Decompressor(device.library().routines(), compressedView, bytes.data());
    }
    const image::Blit blit(source, stretches, filter, *format, to.box, destination.data());
    constexpr uint64_t kCostInCopies = 4;
    executor.forEachRun(to.box.totalRows(), to.box.rowBytes * kCostInCopies, [&](uint64_t firstRow, uint64_t rowCount) {
      blit.run(firstRow, rowCount);
      if (executor.device().settings().checks.uninit)
        image::carryUnsetThroughBlit(source, stretches, *format, to.box, destination.data(), firstRow, rowCount);
    });
  }
};

// Layers count as a third axis.
Corners cornersIn(const Image& owner, const image::Range& range, const VkOffset3D (&offsets)[2]) {
  auto corners = std::bit_cast<Corners>(offsets);
  const image::Extent texels = owner.layout().texels(range.firstLevel);
  for (const auto& corner : corners) {
    for (size_t axis = 0; axis < corner.size(); ++axis) {
      if (static_cast<uint32_t>(corner[axis]) <= texels[axis]) continue;
      throw Error(VK_ERROR_UNKNOWN, owner, "a corner of a blit lies outside level " + std::to_string(range.firstLevel));
    }
  }
  if (range.layerCount > 1) {
    corners[0][2] = 0;
    corners[1][2] = static_cast<int32_t>(range.layerCount);
  }
  return corners;
}

void requireBlittable(const Image& source, const Image& destination) {
  const image::Format& from = source.layout().format();
  const image::Format& to = destination.layout().format();
  if (!image::canBlitFrom(from) || !image::canBlitTo(to) || from.isInteger() != to.isInteger() ||
      from.aspect != to.aspect) {
    throw Error(VK_ERROR_UNKNOWN, destination,
                "an image of format " + std::string(from.name) + " cannot be blitted to " + std::string(to.name));
  }
  if (source.layout().sampleCount() > 1 || destination.layout().sampleCount() > 1) {
    throw Error(VK_ERROR_UNKNOWN, destination, "a multisampled image cannot take part in a blit");
  }
}

// `Region` is VkImageBlit or its "2" form, which has the same members.
template <class Region>
void recordBlitPlane(CommandBuffer& commands, const Image& source, const Image& destination, const Region& region,
                     VkImageAspectFlags aspect, VkFilter filter) {
  const image::Layout& layout = source.layout();
  const image::Range fromRange = layersOf(source, region.srcSubresource, aspect);
  const image::Range toRange = layersOf(destination, region.dstSubresource, aspect);
  if (fromRange.layerCount != toRange.layerCount) {
    throw Error(VK_ERROR_UNKNOWN, destination, "the two sides of a blit differ in their count of layers");
  }
  BlitCommand blit{.level = {source.address(), source.locate(fromRange, {}, layout.blocks(fromRange.firstLevel))},
                   .levelTexels = layout.texels(fromRange.firstLevel),
                   .sourceFormat = &layout.planeFormat(fromRange.plane),
                   .filter = filter == VK_FILTER_LINEAR ? image::Filter::Linear : image::Filter::Nearest};
  blit.levelTexels[2] = blit.level.box.slices;
  const uint32_t blockBytes = blit.sourceFormat->blockBytes;
  blit.compressedView = {.sizeBytes = blit.level.box.spanBytes(),
                         .state = {.format = blit.sourceFormat->id, .shape = image::Shape::Plane},
                         .extent = blit.levelTexels,
                         .layerPitchBlocks = static_cast<uint32_t>(blit.level.box.slicePitchBytes / blockBytes),
                         .levelCount = 1,
                         .sampleCount = 1};

  const Corners from = cornersIn(source, fromRange, region.srcOffsets);
  const Corners to = cornersIn(destination, toRange, region.dstOffsets);
  std::array<int32_t, 3> first{};
  image::Extent size{};
  for (size_t axis = 0; axis < size.size(); ++axis) {
    blit.stretches[axis] = {{from[0][axis], from[1][axis]}, {to[0][axis], to[1][axis]}};
    first[axis] = std::min(to[0][axis], to[1][axis]);
    size[axis] = std::abs(to[1][axis] - to[0][axis]);
    if (size[axis] == 0) return;
  }
  blit.to = {destination.address(), destination.locate(toRange, std::bit_cast<VkOffset3D>(first), size)};
  blit.format = &destination.layout().planeFormat(toRange.plane);
  commands.record(blit);
}

template <class Region>
void recordBlit(VkCommandBuffer commands, const Image& source, const Image& destination,
                std::span<const Region> regions, VkFilter filter) {
  requireBlittable(source, destination);
  for (const Region& region : regions) {
    forEachAspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      recordBlitPlane(*CommandBuffer::from(commands), source, destination, region, aspect, filter);
    });
  }
}

}  // namespace

void entry::vkCmdBlitImage(VkCommandBuffer commands, VkImage source, VkImageLayout /*sourceLayout*/,
                           VkImage destination, VkImageLayout /*destinationLayout*/, uint32_t count,
                           const VkImageBlit* regions, VkFilter filter) {
  recordBlit(commands, *Image::from(source), *Image::from(destination), std::span(regions, count), filter);
}

void entry::vkCmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
  recordBlit(commands, *Image::from(info->srcImage), *Image::from(info->dstImage),
             std::span(info->pRegions, info->regionCount), info->filter);
}

}  // namespace scoria::icd
