// Which samples of an 8x8 block lie inside an outline. The arithmetic is exact, so shapes that share an edge share no
// sample and leave none out.
#pragma once

#include <emmintrin.h>
#include <algorithm>
#include <array>
#include <bit>

#include "raster/geometry/shape.hpp"
#include "raster/tiles/tile_memory.hpp"

namespace scoria::raster {

// The masks of a block's first n columns, and of its first n rows.
inline constexpr auto kBlockPrefixes = [] {
  std::array<std::array<uint64_t, kBlockSide + 1>, 2> masks{};
  for (uint32_t place = 0; place < kBlockSide * kBlockSide; ++place) {
    for (uint32_t axis = 0; axis < 2; ++axis) {
      for (uint32_t n = graphics::mortonColumn(place >> axis) + 1; n <= kBlockSide; ++n)
        masks[axis][n] |= uint64_t{1} << place;
    }
  }
  return masks;
}();

// The pixels from `first` up to `end` on an axis, for a block that overlaps them and begins at zero.
inline uint64_t blockSpan(size_t axis, int32_t first, int32_t end) {
  return kBlockPrefixes[axis][std::min(end, kBlockSide)] & ~kBlockPrefixes[axis][std::max(first, 0)];
}

// Each edge is a function of the pixel that is negative outside it.
template <size_t kCount, uint32_t kSamples>
class Edges {
 public:
  // Blocks are counted in pixels from (`left`, `top`), which is in their tile.
  Edges(const std::array<Subpixel, kCount>& clockwise, int32_t left, int32_t top) {
#pragma GCC unroll 4
    for (size_t i = 0; i < kCount; ++i) {
      const Subpixel from = clockwise[i];
      const Subpixel to = clockwise[(i + 1) % kCount];
      const int32_t perX = from.y - to.y;
      const int32_t perY = to.x - from.x;
      Edge& edge = edges_[i];
      edge.perX = perX;
      edge.perY = perY;
      edge.inQuad = Quad{0, perX, perY, perX + perY};

      // A sample on an edge belongs to the shape if that is a left or a top edge.
      const int64_t atCorner = int64_t{perX} * (left * graphics::kSubpixels - from.x) +
                               int64_t{perY} * (top * graphics::kSubpixels - from.y) -
                               (perX > 0 || (perX == 0 && perY > 0) ? 0 : 1);
      for (uint32_t sample = 0; sample < kSamples; ++sample) {
        const auto [x, y] = kSamples == 1 ? std::array{4U, 4U} : graphics::kSampleEighths[sample];
        const int64_t exact = atCorner + (int64_t{perX} * x + int64_t{perY} * y) * (graphics::kSubpixels / 8);
        // Dropping the fraction keeps the sign at every pixel. So does the clamp: no edge changes that much in a tile.
        constexpr int64_t kFar = 1 << 30;
        edge.atStart[sample] = static_cast<int32_t>(std::clamp(exact >> graphics::kSubpixelBits, -kFar, kFar));
      }
    }
  }

  // Whether one edge has every sample of so many pixels outside it. They begin with the first block, and fit its tile.
  bool miss(int32_t width, int32_t height) const {
    return std::ranges::any_of(edges_, [=](const Edge& edge) {
      const int32_t rise = std::max(edge.perX, 0) * (width - 1) + std::max(edge.perY, 0) * (height - 1);
      return std::ranges::max(edge.atStart) + rise < 0;
    });
  }

  // Those of `wanted` whose sample is inside, in Morton order.
  uint64_t cover(int32_t x, int32_t y, uint32_t sample, uint64_t wanted) const {
    std::array<int32_t, kCount> atBlock{};
#pragma GCC unroll 4
    for (size_t i = 0; i < kCount; ++i)
      atBlock[i] = edges_[i].atStart[sample] + edges_[i].perX * x + edges_[i].perY * y;

    if (wanted == UINT64_MAX) {
      int32_t highest = 0;
      int32_t lowest = 0;
#pragma GCC unroll 4
      for (size_t i = 0; i < kCount; ++i) {
        const Edge& edge = edges_[i];
        highest |= atBlock[i] + (std::max(edge.perX, 0) + std::max(edge.perY, 0)) * (kBlockSide - 1);
        lowest |= atBlock[i] + (std::min(edge.perX, 0) + std::min(edge.perY, 0)) * (kBlockSide - 1);
      }
      if (highest < 0 || lowest >= 0) return highest < 0 ? 0 : wanted;
    }

    uint64_t outside = 0;
    for (uint64_t rest = wanted; rest != 0;) {
      const int cell = std::countr_zero(rest) / 16;
      outside |= outsideInCell(atBlock, cell % 2 * 4, cell / 2 * 4) << 16 * cell;
      rest &= ~(uint64_t{0xFFFF} << 16 * cell);
    }
    return wanted & ~outside;
  }

 private:
  using Quad = int32_t __attribute__((vector_size(16)));

  struct Edge {
    Quad inQuad;
    int32_t perX;
    int32_t perY;
    std::array<int32_t, kSamples> atStart;
  };

  // For the 4x4 pixels at (x, y) in the block.
  uint64_t outsideInCell(const std::array<int32_t, kCount>& atBlock, int32_t x, int32_t y) const {
    Quad first{};
    Quad second{};
    Quad third{};
    Quad fourth{};
#pragma GCC unroll 4
    for (size_t i = 0; i < kCount; ++i) {
      const Edge& edge = edges_[i];
      const Quad values = edge.inQuad + (atBlock[i] + edge.perX * x + edge.perY * y);
      first |= values;
      second |= values + 2 * edge.perX;
      third |= values + 2 * edge.perY;
      fourth |= values + 2 * edge.perX + 2 * edge.perY;
    }
    const auto packed = [](Quad a, Quad b) {
      return _mm_packs_epi32(reinterpret_cast<__m128i>(a), reinterpret_cast<__m128i>(b));
    };
    return static_cast<uint32_t>(_mm_movemask_epi8(_mm_packs_epi16(packed(first, second), packed(third, fourth))));
  }

  std::array<Edge, kCount> edges_;
};

}  // namespace scoria::raster
