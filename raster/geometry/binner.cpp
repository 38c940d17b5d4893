#include "raster/geometry/binner.hpp"

#include "raster/geometry/clipper.hpp"

namespace scoria::raster {

using graphics::kBlockVertices;

void Binner::restart(const TileGrid& grid, uint32_t layers) {
  for (const size_t tile : filledBins_) bins_[tile].clear();
  filledBins_.clear();
  // Otherwise each bin would stay as large as it ever was, and every tile may have its turn to be the busy one.
  constexpr size_t kKeptBinBytes = size_t{16} << 20;
  if (binBytes_ > kKeptBinBytes) {
    bins_.clear();
    binBytes_ = 0;
  }
  shapes_.clear();
  usedBytes_ = 0;
  grid_ = grid;
  bins_.resize(std::max(bins_.size(), grid.tilesPerLayer() * layers));
}

std::byte* Binner::allocate(size_t sizeBytes) {
  static_assert(sizeof(Slab) >= size_t{3} * kChunkPrimitives * sizeof(uint32_t) *
                                    (graphics::kVaryingRow + graphics::kSlotCount + graphics::kMaxDistances));
  sizeBytes = (sizeBytes + alignof(Slab) - 1) / alignof(Slab) * alignof(Slab);
  if (const size_t leftBytes = sizeof(Slab) - usedBytes_ % sizeof(Slab); sizeBytes > leftBytes) usedBytes_ += leftBytes;
  if (usedBytes_ / sizeof(Slab) == slabs_.size()) slabs_.push_back(std::make_unique_for_overwrite<Slab>());
  std::byte* start = &slabs_[usedBytes_ / sizeof(Slab)]->bytes[usedBytes_ % sizeof(Slab)];
  usedBytes_ += sizeBytes;
  return start;
}

void Binner::shade(Chunk& chunk, runtime::Workspace& workspace) {
  Draw& draw = *chunk.draw;
  const graphics::Linkage& linkage = draw.vertexProgram->linkage();
  const uint32_t blockBytes = graphics::blockBytes(linkage);
  const std::span primitives(new (allocate(chunk.count * sizeof(Corners))) Corners[chunk.count], chunk.count);
  draw.assembly.assemble(chunk.firstNumber, chunk.firstInstance, primitives, vertices_);
  for (Corners& corners : primitives) {
    for (uint32_t& corner : corners)
      corner = corner / kBlockVertices * blockBytes + corner % kBlockVertices * sizeof(uint32_t);
  }

  const uint32_t count = vertices_.count();
  std::byte* blocks = allocate(size_t{blockBytes} * ((count + kBlockVertices - 1) / kBlockVertices));
  draw.vertexProgram->shade(draw.resources, workspace,
                            {.stepCount = (count + linkage.lanes - 1) / linkage.lanes,
                             .view = chunk.view,
                             .vertices = {&draw.vertex, vertices_.indices(), vertices_.instances(), blocks, count}});
  draw.count(Counter::VertexInvocations, count);
  chunk.blocks = blocks;
  chunk.primitives = primitives.data();
}

void Binner::enlarge(std::vector<BinEntry>& bin) {
  const size_t more = std::max<size_t>(bin.size(), 4);
  bin.reserve(bin.size() + more);
  binBytes_ += more * sizeof(BinEntry);
}

inline void Binner::add(const BinEntry& entry, const Rect& pixels, uint32_t layer) {
  if (pixels.isEmpty()) return;
  const Rect tiles = TileGrid::tilesOf(pixels);
  for (int32_t row = tiles.top; row < tiles.bottom; ++row) {
    for (int32_t column = tiles.left; column < tiles.right; ++column) {
      const size_t tile = grid_.numberOf(column, row, layer);
      std::vector<BinEntry>& bin = bins_[tile];
      if (bin.empty()) filledBins_.push_back(tile);
      if (bin.size() == bin.capacity()) enlarge(bin);
      bin.push_back(entry);
    }
  }
}

bool Binner::addShapes(const Chunk& chunk, const BinEntry& entry, uint32_t planes) {
  const size_t first = shapes_.size();
  const bool survives = makeShapes(*chunk.draw, chunk.describe(entry.item), planes, shapes_);
  for (size_t shape = first; shape < shapes_.size(); ++shape) {
    add({entry.chunk, static_cast<uint32_t>(kChunkPrimitives + shape)},
        boundsOf(shapes_[shape].outline, chunk.draw->state), chunk.view);
  }
  return survives;
}

void Binner::process(Chunk& chunk, uint32_t number, runtime::Workspace& workspace) {
  shade(chunk, workspace);
  Draw& draw = *chunk.draw;
  // A shader that was stopped has left its vertices unwritten.
  if (draw.fragmentProgram == nullptr || draw.isStopped()) return;

  const RasterState state = draw.state;
  const uint32_t ignored = state.clipsDepth ? 0 : graphics::kBeyondNear | graphics::kBeyondFar;
  const uint32_t rejecting = ~(ignored | graphics::kBeyondGuardBand);
  const uint32_t clipping = ~(ignored | graphics::kBeyondSides) & ((1U << graphics::kFirstCullBit) - 1);
  const bool isPlain = cornerCount(draw.assembly.topology()) == 3 && state.polygonMode == PolygonMode::Fill;
  uint32_t survivors = 0;
  for (uint32_t item = 0; item < chunk.count; ++item) {
    const auto [a, b, c] = chunk.verticesOf(item);
    const auto outcodeOf = [](const std::byte* vertex) {
      return graphics::wordOf<uint32_t>(vertex, graphics::kOutcodeRow);
    };
    if ((outcodeOf(a) & outcodeOf(b) & outcodeOf(c) & rejecting) != 0) continue;
    if (const uint32_t planes = (outcodeOf(a) | outcodeOf(b) | outcodeOf(c)) & clipping; planes != 0 || !isPlain) {
      survivors += addShapes(chunk, {number, item}, planes) ? 1 : 0;
      continue;
    }
    ++survivors;
    const std::array outline{placeOf(a), placeOf(b), placeOf(c)};
    const int64_t area = doubleArea(outline[0], outline[1], outline[2]);
    if (area != 0 && !isCulled(state, area)) add({number, item}, boundsOf(outline, state), chunk.view);
  }
  draw.count(Counter::ClipperInputs, chunk.count);
  draw.count(Counter::ClipperOutputs, survivors);
}

}  // namespace scoria::raster
