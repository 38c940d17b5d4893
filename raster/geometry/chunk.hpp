// A run of one draw's primitives, and the grid of tiles that they are sorted into.
#pragma once

#include "raster/draw.hpp"

namespace scoria::raster {

// Chunks are numbered in the order of drawing. A clear takes its turn as one that has no draw.
struct Chunk {
  Draw* draw = nullptr;
  uint32_t view = 0;
  uint32_t firstNumber = 0;  // of a primitive in its instance, or of the clear
  uint32_t firstInstance = 0;
  uint32_t count = 0;
};

// The tiles that a target's area touches, numbered by layers and then rows.
class TileGrid {
 public:
  static constexpr auto kSide = static_cast<int32_t>(graphics::kTileSide);

  explicit TileGrid(const Rect& area = {}) : area_(area), tiles_(area.isEmpty() ? Rect{} : tilesOf(area)) {}

  // The pixels are not empty, and none is negative.
  static Rect tilesOf(const Rect& pixels) {
    const auto tileOf = [](uint32_t pixel) { return static_cast<int32_t>(pixel / graphics::kTileSide); };
    return {tileOf(pixels.left), tileOf(pixels.top), tileOf(pixels.right - 1) + 1, tileOf(pixels.bottom - 1) + 1};
  }

  size_t tilesPerLayer() const { return columns() * (tiles_.bottom - tiles_.top); }
  size_t numberInLayer(int32_t column, int32_t row) const {
    return (row - tiles_.top) * columns() + (column - tiles_.left);
  }
  uint32_t layerOf(size_t number) const { return static_cast<uint32_t>(number / tilesPerLayer()); }
  Rect pixelsOf(size_t number) const {
    const int32_t left = (tiles_.left + static_cast<int32_t>(number % columns())) * kSide;
    const int32_t top = (tiles_.top + static_cast<int32_t>(number % tilesPerLayer() / columns())) * kSide;
    return area_ & Rect{left, top, left + kSide, top + kSide};
  }

 private:
  size_t columns() const { return tiles_.right - tiles_.left; }

  Rect area_;
  Rect tiles_;
};

}  // namespace scoria::raster
