// Moves texels between the rows of an image and the planes of a tile.
#pragma once

#include "host/cpu.hpp"
#include "raster/target.hpp"

namespace scoria::raster {

struct ImageRows {
  std::byte* first;  // the texel at the top left of the rectangle
  size_t pitchBytes;
};

// Those of one sample of one attachment. A rectangle is in the framebuffer's pixels, and in one tile.
struct TilePlanes {
  TilePlanes(host::CpuLevel level, std::byte* tile, uint32_t attachment, const image::Format& format, uint32_t sample)
      : cpu(level),
        first(tile + graphics::planeOffset(attachment, 0) + size_t{sample} * graphics::kTilePixels * format.wordBytes),
        texelBytes(format.blockBytes) {}

  void load(const Rect& rect, const ImageRows& rows) const;
  void store(const Rect& rect, const ImageRows& rows) const;
  void fill(const Rect& rect, const TexelBytes& texel) const;

  host::CpuLevel cpu;
  std::byte* first;
  uint32_t texelBytes;  // above four, the texel is several words of that size
};

}  // namespace scoria::raster
