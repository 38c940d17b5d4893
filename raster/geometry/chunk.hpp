// A run of one draw's primitives, and the grid of tiles that they are sorted into.
#pragma once

#include "raster/geometry/shape.hpp"

namespace scoria::raster {

struct Chunk {
  Draw* draw = nullptr;
  uint32_t view = 0;
  uint32_t firstNumber = 0;
  uint32_t firstInstance = 0;
  uint32_t count = 0;

  // Once it is shaded. Its corners are then byte offsets from the first block.
  const std::byte* blocks = nullptr;
  const Corners* primitives = nullptr;

  Vertices verticesOf(uint32_t item) const {
    return {blocks + primitives[item][0], blocks + primitives[item][1], blocks + primitives[item][2]};
  }

  // Without its planes.
  graphics::Primitive describe(uint32_t item) const {
    const uint64_t position = uint64_t{firstNumber} + item;
    const uint32_t perInstance = draw->assembly.primitiveCount();
    const uint64_t later = position < perInstance ? 0 : position / perInstance;
    return {.vertices = verticesOf(item),
            .number = static_cast<uint32_t>(position - later * perInstance),
            .instance = static_cast<uint32_t>(firstInstance + later)};
  }
};

// A plain triangle is known by its place in its chunk. Items from kChunkPrimitives on are the shapes of the Binner.
struct BinEntry {
  uint32_t chunk = 0;
  uint32_t item = 0;
};

// The tiles that a target's area touches, numbered by layers and then rows.
class TileGrid {
 public:
  static constexpr auto kSide = static_cast<int32_t>(graphics::kTileSide);

  explicit TileGrid(const Rect& area = {}) : area_(area), tiles_(area.isEmpty() ? Rect{} : tilesOf(area)) {}

  // The pixels are not empty, and none is negative.
  static Rect tilesOf(const Rect& pixels) {
    return {pixels.left / kSide, pixels.top / kSide, (pixels.right - 1) / kSide + 1, (pixels.bottom - 1) / kSide + 1};
  }

  size_t tilesPerLayer() const { return columns() * (tiles_.bottom - tiles_.top); }
  size_t numberOf(int32_t column, int32_t row, uint32_t layer) const {
    return layer * tilesPerLayer() + (row - tiles_.top) * columns() + (column - tiles_.left);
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
