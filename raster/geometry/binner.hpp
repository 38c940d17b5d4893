// One thread's share of the work before pixels: it shades chunks of vertices, culls, and sorts what is left into tiles.
#pragma once

#include <memory>
#include <vector>

#include "raster/geometry/chunk.hpp"

namespace scoria::raster {

class Binner {
 public:
  // Forgets all that it has binned, but keeps a usual amount of memory for next time.
  void restart(const TileGrid& grid, uint32_t layers);

  // Chunks must come in rising order of their numbers, so that each bin is in the order of drawing.
  void process(Chunk& chunk, uint32_t number, runtime::Workspace& workspace);

  std::span<const BinEntry> bin(size_t tile) const {
    return tile < bins_.size() ? bins_[tile] : std::span<const BinEntry>();
  }
  const Shape& shapeOf(const BinEntry& entry) const { return shapes_[entry.item - kChunkPrimitives]; }

  // In bins and shapes. It only grows until the next restart.
  size_t heldBytes() const { return binBytes_ + shapes_.size() * sizeof(Shape); }

 private:
  // Room for a chunk of the largest vertices.
  struct alignas(64) Slab {
    std::array<std::byte, size_t{1} << 20> bytes;
  };

  std::byte* allocate(size_t sizeBytes);
  void shade(Chunk& chunk, runtime::Workspace& workspace);
  bool addShapes(const Chunk& chunk, const BinEntry& entry, uint32_t planes);
  void add(const BinEntry& entry, const Rect& pixels, uint32_t layer);
  void enlarge(std::vector<BinEntry>& bin);

  TileGrid grid_;
  VertexList vertices_;
  std::vector<std::unique_ptr<Slab>> slabs_;
  size_t usedBytes_ = 0;  // counted through all the slabs
  std::vector<Shape> shapes_;
  std::vector<std::vector<BinEntry>> bins_;
  size_t binBytes_ = 0;  // the capacity of them all
  std::vector<size_t> filledBins_;
};

}  // namespace scoria::raster
