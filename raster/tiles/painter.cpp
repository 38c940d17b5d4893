#include "raster/tiles/painter.hpp"

#include <functional>
#include <numeric>
#include <utility>

#include "raster/tiles/edges.hpp"

namespace scoria::raster {

void Painter::begin(const Target& target, const Rect& pixels, uint32_t layer, runtime::Workspace& workspace) {
  tile_.begin(target, pixels, layer);
  workspace_ = &workspace;
  layer_ = layer;
  draw_ = nullptr;
  stepCount_ = 0;
}

void Painter::end(bool endsSubpass) {
  runBatch();
  tile_.end(endsSubpass);
}

void Painter::clear(const Clear& clear) {
  runBatch();
  tile_.clear(clear);
}

void Painter::switchTo(Draw& draw) {
  runBatch();
  draw_ = &draw;
  lanes_ = draw.fragmentProgram->linkage().lanes;
  shadesSamples_ = draw.fragmentProgram->linkage().shadesSamples;
}

void Painter::runBatch() {
  if (stepCount_ == 0) return;
  tile_.use(draw_->usedAttachments, draw_->writtenAttachments);
  const bool counts = draw_->fragment.counts != 0;
  if (counts) counts_ = {};
  draw_->fragmentProgram->shade(draw_->resources, *workspace_,
                                {.stepCount = static_cast<uint32_t>(std::exchange(stepCount_, 0)),
                                 .view = layer_,
                                 .fragments = {&draw_->fragment, steps_.data(), tile_.bytes(), &counts_}});
  if (!counts) return;
  draw_->count(Counter::FragmentInvocations, std::reduce(counts_.invocations.begin(), counts_.invocations.end()));
  draw_->count(Counter::PassedSamples, std::reduce(counts_.passedSamples.begin(), counts_.passedSamples.end()));
}

template <size_t kSamples>
inline void Painter::addSteps(const graphics::Primitive* primitive, int32_t x, int32_t y, uint32_t sample,
                              const std::array<uint64_t, kSamples>& coverage) {
  static constexpr auto kQuadCorners = [] {
    std::array<std::array<float, 2>, 16> corners{};
    for (uint32_t quad = 0; quad < corners.size(); ++quad) {
      corners[quad] = {static_cast<float>(graphics::mortonColumn(4 * quad)),
                       static_cast<float>(graphics::mortonColumn(2 * quad) & ~1U)};
    }
    return corners;
  }();
  const uint32_t lanes = lanes_;
  const uint64_t allLanes = UINT64_MAX >> (64 - lanes);
  const uint32_t block = placeInTile(x, y);
  const std::array corner{static_cast<float>(x), static_cast<float>(y)};
  graphics::FragmentStep* step = &steps_[stepCount_];
  for (uint64_t rest = std::reduce(coverage.begin(), coverage.end(), uint64_t{0}, std::bit_or()); rest != 0; ++step) {
    const uint32_t first = std::countr_zero(rest) & ~(lanes - 1);
    const auto [column, row] = kQuadCorners[first / 4];
    *step = {primitive, {corner[0] + column, corner[1] + row}, block + first, sample};
    for (size_t i = 0; i < kSamples; ++i) step->coverage[i] = coverage[i] >> first & allLanes;
    rest &= ~(allLanes << first);
  }
  stepCount_ = step - steps_.data();
}

template <uint32_t kSamples, size_t kCount, class MakePrimitive>
void Painter::scanSamples(const std::array<Subpixel, kCount>& outline, const MakePrimitive& makePrimitive) {
  const Rect bounds = boundsOf(outline, draw_->state) & tile_.pixels();
  const int32_t left = bounds.left & -kBlockSide;
  const int32_t top = bounds.top & -kBlockSide;
  const uint32_t sampleMask = draw_->state.sampleMask;
  const Edges<kCount, kSamples> edges(outline, left, top);
  // A long, slanting line or sliver misses most of the tiles within its bounds.
  const int32_t width = bounds.right - left;
  const int32_t height = bounds.bottom - top;
  if (width + height > TileGrid::kSide && edges.miss(width, height)) return;
  const graphics::Primitive* primitive = nullptr;
  for (int32_t y = top; y < bounds.bottom; y += kBlockSide) {
    const uint64_t rows = blockSpan(1, bounds.top - y, bounds.bottom - y);
    for (int32_t x = left; x < bounds.right; x += kBlockSide) {
      const uint64_t wanted = rows & blockSpan(0, bounds.left - x, bounds.right - x);
      std::array<uint64_t, kSamples> coverage{};
      uint64_t any = 0;
      for (uint32_t sample = 0; sample < kSamples; ++sample) {
        if ((sampleMask >> sample & 1) != 0) any |= coverage[sample] = edges.cover(x - left, y - top, sample, wanted);
      }
      if (any == 0) continue;
      if (primitive == nullptr) primitive = makePrimitive();
      if (kSamples == 1 || !shadesSamples_) {
        addSteps(primitive, x, y, 0, coverage);
      } else {
        for (uint32_t sample = 0; sample < kSamples; ++sample)
          addSteps(primitive, x, y, sample, std::array{coverage[sample]});
      }
      if (stepCount_ >= kBatchSteps) runBatch();
    }
  }
}

template <size_t kCount, class MakePrimitive>
void Painter::scan(const std::array<Subpixel, kCount>& outline, const MakePrimitive& makePrimitive) {
  if (draw_->state.samples == 1) return scanSamples<1>(outline, makePrimitive);
  scanSamples<graphics::kMaxSamples>(outline, makePrimitive);
}

void Painter::paint(const Chunk& chunk, uint32_t triangle) {
  if (chunk.draw != draw_) switchTo(*chunk.draw);
  const Vertices vertices = chunk.verticesOf(triangle);
  std::array outline{placeOf(vertices[0]), placeOf(vertices[1]), placeOf(vertices[2])};
  const int64_t area = doubleArea(outline[0], outline[1], outline[2]);
  if (area < 0) std::swap(outline[1], outline[2]);
  scan(outline, [&] {
    if (primitiveCount_ == primitives_.size()) runBatch();
    if (stepCount_ == 0) primitiveCount_ = 0;
    graphics::Primitive& primitive = primitives_[primitiveCount_++] = chunk.describe(triangle);
    const std::array corners{screenCorner(vertices, 0), screenCorner(vertices, 1), screenCorner(vertices, 2)};
    fitPlanes(primitive, corners[0], corners[1], corners[2]);
    primitive.isBack = facesBack(draw_->state, area);
    if (draw_->state.bias.formatBits != 0)
      primitive.atOrigin[kDepthPlane] += depthOffset(draw_->state.bias, primitive, corners);
    return &primitive;
  });
}

void Painter::paint(const Chunk& chunk, const Shape& shape) {
  if (chunk.draw != draw_) switchTo(*chunk.draw);
  const auto [a, b, c, d] = shape.outline;
  const auto primitive = [&] { return &shape.primitive; };
  if (a == d) return scan(std::array{a, b, c}, primitive);
  scan(shape.outline, primitive);
}

}  // namespace scoria::raster
