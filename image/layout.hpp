// Where an image's texels lie in its memory. Both tilings are the same: planes, then layers, samples, levels, slices
// and rows of texel blocks, with no padding inside a plane.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "image/descriptor.hpp"
#include "image/format.hpp"
#include "image/transfer.hpp"

namespace scoria::image {

using Extent = std::array<uint32_t, 3>;

// Shaders number a plane's blocks with signed 32-bit integers, which is what vector gathers take.
inline constexpr uint64_t kMaxPlaneBlocks = uint64_t{1} << 31;
inline constexpr uint32_t kPlaneAlignmentBytes = 64;

// Levels and layers of one plane.
struct Range {
  uint32_t plane = 0;
  uint32_t firstLevel = 0;
  uint32_t levelCount = 1;
  uint32_t firstLayer = 0;
  uint32_t layerCount = 1;
};

// The blocks that it takes to cover some texels.
Extent blocksCovering(const Format& format, const Extent& texels);

class Layout {
 public:
  // `levelCount` is at most kMaxLevels, and a volume has one layer and one sample.
  Layout(const Format& format, Shape shape, const Extent& texels, uint32_t levelCount, uint32_t layerCount,
         uint32_t sampleCount = 1);

  const Format& format() const { return *format_; }
  const Format& planeFormat(uint32_t plane) const { return *findFormat(format_->planes[plane]); }
  Shape shape() const { return shape_; }
  uint32_t levelCount() const { return levelCount_; }
  uint32_t layerCount() const { return layerCount_; }
  uint32_t sampleCount() const { return sampleCount_; }
  uint64_t planeBlocks() const { return layerPitchBlocks() * layerCount_ * sampleCount_; }
  uint64_t sizeBytes() const { return planeStartBytes(format_->planeCount()); }

  Extent texels(uint32_t level) const;
  Extent blocks(uint32_t level) const { return blocksCovering(*format_, texels(level)); }

  // The blocks of the range's first level that begin at a texel. Its slices are the samples of the range's layers, or
  // `size[2]` of a volume's. Nothing if they are not all in the image.
  std::optional<Box> locate(const Range& range, const Extent& firstTexel, const Extent& size) const;

  // A view of a range, in a format with blocks of the same size. A plane's layers may be the slices of a volume.
  // Its address is left for the caller to add to. Nothing if the range is not all in the image.
  std::optional<ViewDescriptor> view(const Range& range, const Format& format, Shape shape) const;

 private:
  // Each sample of a layer is stored like a layer of its own.
  uint64_t layerPitchBlocks() const { return levelStartBlocks_[levelCount_]; }
  uint64_t planeBytes(uint32_t plane) const;
  uint64_t planeStartBytes(uint32_t plane) const;
  bool holds(const Range& range, uint32_t layerCount) const;

  const Format* format_;
  Shape shape_;
  Extent texels_;
  uint32_t levelCount_;
  uint32_t layerCount_;
  uint32_t sampleCount_;
  std::array<uint64_t, kMaxLevels + 1> levelStartBlocks_{};
};

// A view of the whole texels in a range of a buffer.
ViewDescriptor bufferView(const Format& format, uint64_t address, uint64_t sizeBytes);

}  // namespace scoria::image
