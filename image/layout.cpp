#include "image/layout.hpp"

#include <algorithm>

namespace scoria::image {
namespace {

uint64_t divideRoundingUp(uint64_t value, uint64_t divisor) { return (value + divisor - 1) / divisor; }

bool spanFits(uint64_t first, uint64_t count, uint64_t total) { return count > 0 && first + count <= total; }

}  // namespace

Extent blocksCovering(const Format& format, const Extent& texels) {
  return {static_cast<uint32_t>(divideRoundingUp(texels[0], format.blockSide())),
          static_cast<uint32_t>(divideRoundingUp(texels[1], format.blockSide())), texels[2]};
}

Layout::Layout(const Format& format, Shape shape, const Extent& texels, uint32_t levelCount, uint32_t layerCount,
               uint32_t sampleCount)
    : format_(&format),
      shape_(shape),
      texels_(texels),
      levelCount_(levelCount),
      layerCount_(layerCount),
      sampleCount_(sampleCount) {
  for (uint32_t level = 0; level < levelCount; ++level) {
    const Extent size = blocks(level);
    levelStartBlocks_[level + 1] = levelStartBlocks_[level] + uint64_t{size[0]} * size[1] * size[2];
  }
}

Extent Layout::texels(uint32_t level) const {
  Extent size = texels_;
  for (uint32_t& side : size) side = level < kMaxLevels ? std::max(side >> level, 1U) : 1;
  return size;
}

// Vector code reads whole words, or four of them at once. It is slower where that would go past the end.
uint64_t Layout::planeBytes(uint32_t plane) const {
  const uint32_t blockBytes = planeFormat(plane).blockBytes;
  const uint32_t spareBytes = blockBytes >= 4 && std::has_single_bit(blockBytes) ? 0 : 4;
  return divideRoundingUp(planeBlocks() * blockBytes + spareBytes, kPlaneAlignmentBytes) * kPlaneAlignmentBytes;
}

uint64_t Layout::planeStartBytes(uint32_t plane) const {
  uint64_t bytes = 0;
  for (uint32_t earlier = 0; earlier < plane; ++earlier) bytes += planeBytes(earlier);
  return bytes;
}

bool Layout::holds(const Range& range, uint32_t layerCount) const {
  return range.plane < format_->planeCount() && spanFits(range.firstLevel, range.levelCount, levelCount_) &&
         spanFits(range.firstLayer, range.layerCount, layerCount);
}

std::optional<Box> Layout::locate(const Range& range, const Extent& firstTexel, const Extent& size) const {
  if (!holds(range, layerCount_)) return std::nullopt;
  const bool isVolume = shape_ == Shape::Volume;
  const Extent whole = blocks(range.firstLevel);
  const Extent first{firstTexel[0] / format_->blockSide(), firstTexel[1] / format_->blockSide(), firstTexel[2]};
  if (!spanFits(first[0], size[0], whole[0]) || !spanFits(first[1], size[1], whole[1]) ||
      !spanFits(first[2], isVolume ? size[2] : 1, whole[2])) {
    return std::nullopt;
  }
  const uint64_t blockBytes = planeFormat(range.plane).blockBytes;
  const uint64_t firstBlock = range.firstLayer * layerPitchBlocks() * sampleCount_ +
                              levelStartBlocks_[range.firstLevel] +
                              (uint64_t{first[2]} * whole[1] + first[1]) * whole[0] + first[0];
  return Box{.offsetBytes = planeStartBytes(range.plane) + firstBlock * blockBytes,
             .rowBytes = size[0] * blockBytes,
             .rows = size[1],
             .slices = isVolume ? size[2] : range.layerCount * sampleCount_,
             .rowPitchBytes = whole[0] * blockBytes,
             .slicePitchBytes = (isVolume ? uint64_t{whole[0]} * whole[1] : layerPitchBlocks()) * blockBytes};
}

std::optional<ViewDescriptor> Layout::view(const Range& range, const Format& format, Shape shape) const {
  if (range.firstLevel >= levelCount_) return std::nullopt;
  const Extent firstBlocks = blocks(range.firstLevel);
  const bool slicesAreLayers = shape_ == Shape::Volume && shape != Shape::Volume;
  if (!holds(range, slicesAreLayers ? firstBlocks[2] : layerCount_)) return std::nullopt;

  // In an uncompressed view of a compressed image, each block is one texel.
  Extent extent = format.isCompressed() ? texels(range.firstLevel) : firstBlocks;
  if (shape != Shape::Volume) extent[2] = range.layerCount;
  const uint64_t layerPitch = slicesAreLayers ? uint64_t{firstBlocks[0]} * firstBlocks[1] : layerPitchBlocks();
  ViewDescriptor view{.address = planeStartBytes(range.plane),
                      .sizeBytes = planeBytes(range.plane),
                      .state = {.format = format.id, .shape = shape, .mipmapped = range.levelCount > 1},
                      .extent = extent,
                      .layerPitchBlocks = static_cast<uint32_t>(layerPitch),
                      .levelCount = range.levelCount,
                      .sampleCount = static_cast<uint8_t>(sampleCount_)};
  for (uint32_t level = 0; level < range.levelCount; ++level) {
    view.levelStartBlocks[level] =
        range.firstLayer * layerPitch * sampleCount_ + levelStartBlocks_[range.firstLevel + level];
  }
  return view;
}

ViewDescriptor bufferView(const Format& format, uint64_t address, uint64_t sizeBytes) {
  const uint64_t texels = std::min(sizeBytes / format.blockBytes, kMaxPlaneBlocks);
  return {.address = address,
          .sizeBytes = texels * format.blockBytes,
          .state = {.format = format.id, .shape = Shape::Buffer},
          .extent = {static_cast<uint32_t>(texels), 1, 1},
          .levelCount = 1,
          .sampleCount = 1};
}

}  // namespace scoria::image
