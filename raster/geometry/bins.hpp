// One thread's shapes, and for each tile a list of those that may touch it.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "raster/geometry/chunk.hpp"
#include "raster/geometry/shape.hpp"

namespace scoria::raster {

class Bins {
 public:
  // Forgets all that they hold, but keeps a usual amount of memory for next time.
  void restart(const TileGrid& grid);

  // Room for a shape and what follows it, until the next restart.
  Shape& makeShape(size_t extraBytes) {
    const size_t sizeBytes = sizeof(Shape) + (extraBytes + alignof(Shape) - 1) / alignof(Shape) * alignof(Shape);
    if (sizeBytes > free_.size()) takeSlab();
    Shape* shape = new (free_.data()) Shape;
    free_ = free_.subspan(sizeBytes);
    return *shape;
  }

  // What is added from now on goes to this layer.
  void chooseLayer(uint32_t layer);

  // To the tiles of these pixels, which are in the grid and not empty.
  void add(const Shape& shape, const Rect& pixels) {
    const Rect tiles = TileGrid::tilesOf(pixels);
    pixelCount_ += static_cast<uint64_t>(pixels.right - pixels.left) * (pixels.bottom - pixels.top);
    for (int32_t row = tiles.top; row < tiles.bottom; ++row) {
      for (int32_t column = tiles.left; column < tiles.right; ++column) {
        const size_t tile = firstOfLayer_ + grid_.numberInLayer(column, row);
        std::vector<const Shape*>& bin = bins_[tile];
        if (bin.empty()) filledTiles_.push_back(tile);
        if (bin.size() == bin.capacity()) enlarge(bin);
        bin.push_back(&shape);
      }
    }
  }

  std::span<const Shape* const> of(size_t tile) const {
    return tile < bins_.size() ? bins_[tile] : std::span<const Shape* const>();
  }
  std::span<const size_t> filledTiles() const { return filledTiles_; }

  // These two only grow until the next restart.
  uint64_t pixelCount() const { return pixelCount_; }
  size_t heldBytes() const { return binBytes_ + usedSlabs_ * sizeof(Slab); }

 private:
  struct alignas(64) Slab {
    std::array<std::byte, size_t{256} << 10> bytes;
  };

  void takeSlab();
  void enlarge(std::vector<const Shape*>& bin);

  TileGrid grid_;
  size_t firstOfLayer_ = 0;
  std::vector<std::unique_ptr<Slab>> slabs_;
  size_t usedSlabs_ = 0;
  std::span<std::byte> free_;  // in the last used slab
  std::vector<std::vector<const Shape*>> bins_;
  size_t binBytes_ = 0;  // the capacity of them all
  std::vector<size_t> filledTiles_;
  uint64_t pixelCount_ = 0;
};

}  // namespace scoria::raster
