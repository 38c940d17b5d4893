#include "raster/geometry/binner.hpp"

#include <bit>
#include <cstring>

#include "raster/geometry/clipper.hpp"

namespace scoria::raster {
namespace {

using graphics::wordOf;

size_t varyingBytes(const graphics::Linkage& linkage) {
  return linkage.onlyTests ? 0 : graphics::varyingOffset(linkage, linkage.varyings.count) - sizeof(graphics::Primitive);
}

inline void copyVaryings(graphics::Primitive& primitive, const Vertices& vertices, const graphics::Linkage& linkage) {
  const auto [a, b, c] = vertices;
  primitive.vertexW = {wordOf(b, graphics::kPositionRow + 3), wordOf(c, graphics::kPositionRow + 3)};
  auto* next = reinterpret_cast<std::byte*>(&primitive + 1);
  const auto put = [&](auto word) {
    std::memcpy(next, &word, sizeof word);
    next += sizeof word;
  };
  const uint32_t flatEnd = graphics::kVaryingRow + linkage.flatVaryings;
  const uint32_t end = graphics::kVaryingRow + linkage.varyings.count;
  for (uint32_t row = graphics::kVaryingRow; row < flatEnd; ++row) put(wordOf<uint32_t>(a, row));
  for (uint32_t row = flatEnd; row < end; ++row) {
    const float first = wordOf(a, row);
    put(first);
    put(wordOf(b, row) - first);
    put(wordOf(c, row) - first);
  }
}

}  // namespace

Binner::Binner(host::CpuLevel cpu) : cpu_(cpu), rows_(std::make_unique_for_overwrite<Rows>()) {}

inline Vertices Binner::verticesOf(uint32_t item) const {
  const auto at = [&](size_t corner) { return &rows_->bytes[corners_[size_t{3} * item + corner] * sizeof(uint32_t)]; };
  return {at(0), at(1), at(2)};
}

void Binner::shade(const Chunk& chunk, runtime::Workspace& workspace) {
  Draw& draw = *chunk.draw;
  draw.assembly.assemble(chunk.firstNumber, chunk.firstInstance, chunk.count, corners_, vertices_);
  const uint32_t count = vertices_.count();
  const uint32_t lanes = draw.vertexProgram->linkage().lanes;
  draw.vertexProgram->shade(
      draw.resources, workspace,
      {.stepCount = (count + lanes - 1) / lanes,
       .view = chunk.view,
       .vertices = {&draw.vertex, vertices_.indices(), vertices_.instances(), rows_->bytes.data(), count}});
  draw.count(Counter::VertexInvocations, count);
}

// Gives a shape that has its outline and planes all else, and puts it in its bins.
[[gnu::always_inline]] inline void Binner::complete(Shape& shape, const Source& source, uint32_t item,
                                                    const Rect& bounds) {
  if (source.draw.choosableLayers != 0) {
    const auto layer = wordOf<uint32_t>(verticesOf(item)[0], graphics::kLayerRow);
    if (layer >= source.draw.choosableLayers) return;
    bins_.chooseLayer(layer);
  }
  shape.bounds = {static_cast<int16_t>(bounds.left), static_cast<int16_t>(bounds.top),
                  static_cast<int16_t>(bounds.right), static_cast<int16_t>(bounds.bottom)};
  shape.chunk = source.number;
  if (!source.linkage.onlyTests) {
    const uint64_t position = uint64_t{source.chunk.firstNumber} + item;
    const uint32_t perInstance = source.draw.assembly.primitiveCount();
    const uint64_t later = position < perInstance ? 0 : position / perInstance;
    shape.primitive.instance = static_cast<uint32_t>(source.chunk.firstInstance + later);
    shape.primitive.number = static_cast<uint32_t>(position - later * perInstance);
    copyVaryings(shape.primitive, verticesOf(item), source.linkage);
  }

  constexpr int32_t kSide = TileGrid::kSide;
  if (std::min(bounds.right - bounds.left, bounds.bottom - bounds.top) <= kSide) return bins_.add(shape, bounds);
  for (int32_t top = bounds.top / kSide * kSide; top < bounds.bottom; top += kSide) {
    const Rect band = boundsInBand(shape.outline, bounds & Rect{bounds.left, top, bounds.right, top + kSide});
    if (!band.isEmpty()) bins_.add(shape, band);
  }
}

void Binner::addTriangle(const Source& source, uint32_t item) {
  const RasterState& state = source.draw.state;
  const Vertices vertices = verticesOf(item);
  const std::array corners{screenCorner(vertices, 0), screenCorner(vertices, 1), screenCorner(vertices, 2)};
  const int64_t area = doubleArea(corners[0].place, corners[1].place, corners[2].place);
  if (area == 0 || isCulled(state, area)) return;

  Shape& shape = bins_.makeShape(varyingBytes(source.linkage));
  makeTriangle(shape, corners[0], corners[1], corners[2], area);
  shape.primitive.inversePointSize = 0;
  shape.primitive.isBack = facesBack(state, area);
  if (state.bias.formatBits != 0) {
    shape.primitive.atOrigin[kDepthPlane] +=
        depthOffset(state.bias, shape.primitive, std::array{corners[0], corners[1], corners[2]});
  }
  complete(shape, source, item, sieve_.boundsOf(item));
}

bool Binner::addClipped(const Source& source, uint32_t item, uint32_t planes) {
  pieces_.clear();
  const bool survives = makeShapes(source.draw, verticesOf(item), planes, pieces_);
  for (const Shape& piece : pieces_) {
    const Rect bounds = boundsOf(piece.outline, source.draw.state);
    if (!bounds.isEmpty()) complete(bins_.makeShape(varyingBytes(source.linkage)) = piece, source, item, bounds);
  }
  return survives;
}

void Binner::addSifted(const Source& source) {
  for (uint32_t first = 0; first < source.chunk.count; first += 64) {
    for (uint64_t rest = sieve_.kept[first / 64]; rest != 0; rest &= rest - 1)
      addTriangle(source, first + std::countr_zero(rest));
  }
}

uint32_t Binner::addByOutcodes(const Source& source, bool areTriangles) {
  const uint32_t ignored = source.draw.state.clipsDepth ? 0 : graphics::kBeyondNear | graphics::kBeyondFar;
  const uint32_t rejecting = ~(ignored | graphics::kBeyondGuardBand);
  const uint32_t clipping = ~(ignored | graphics::kBeyondSides) & ((1U << graphics::kFirstCullBit) - 1);
  uint32_t survivors = 0;
  for (uint32_t item = 0; item < source.chunk.count; ++item) {
    const auto [a, b, c] = verticesOf(item);
    const auto outcodeOf = [](const std::byte* vertex) { return wordOf<uint32_t>(vertex, graphics::kOutcodeRow); };
    if ((outcodeOf(a) & outcodeOf(b) & outcodeOf(c) & rejecting) != 0) continue;
    if (const uint32_t planes = (outcodeOf(a) | outcodeOf(b) | outcodeOf(c)) & clipping; planes != 0 || !areTriangles) {
      survivors += addClipped(source, item, planes) ? 1 : 0;
      continue;
    }
    ++survivors;
    if (sieve_.keeps(item)) addTriangle(source, item);
  }
  return survivors;
}

void Binner::process(const Chunk& chunk, uint32_t number, runtime::Workspace& workspace) {
  shade(chunk, workspace);
  Draw& draw = *chunk.draw;
  // A shader that was stopped has left its vertices unwritten.
  if (draw.fragmentProgram == nullptr || draw.isStopped()) return;

  bins_.chooseLayer(chunk.view);
  const Source source{chunk, draw, draw.fragmentProgram->linkage(), number};
  const bool areTriangles = draw.fillsTriangles();
  if (areTriangles) sieve_.run(cpu_, draw.state, rows_->bytes.data(), vertices_.count(), corners_, chunk.count);
  uint32_t survivors = chunk.count;
  if (areTriangles && sieve_.outcodes == 0) {
    addSifted(source);
  } else {
    survivors = addByOutcodes(source, areTriangles);
  }
  draw.count(Counter::ClipperInputs, chunk.count);
  draw.count(Counter::ClipperOutputs, survivors);
}

// Its shape says only when its turn is.
void Binner::process(const Clear& clear, uint32_t number) {
  Shape& shape = bins_.makeShape(0);
  shape.chunk = number;
  for (uint32_t layer = clear.firstLayer; layer < clear.firstLayer + clear.layerCount; ++layer) {
    bins_.chooseLayer(layer);
    bins_.add(shape, clear.rect);
  }
}

}  // namespace scoria::raster
