// Finds, many at a time, the triangles of a chunk that cannot cover a sample: those that face away, lie outside the
// scissor, or fall between samples. It may keep one too many, but never one too few.
#pragma once

#include <array>

#include "host/cpu.hpp"
#include "raster/geometry/shape.hpp"

namespace scoria::raster {

// A bit for each primitive of a chunk.
using PrimitiveSet = std::array<uint64_t, kChunkPrimitives / 64>;

struct Sieve {
  // Both results mean nothing for a triangle with a vertex beyond the guard band.
  void run(host::CpuLevel cpu, const RasterState& state, const std::byte* rows, uint32_t vertexCount,
           const CornerWords& corners, uint32_t count);
  bool keeps(uint32_t item) const { return (kept[item / 64] >> item % 64 & 1) != 0; }
  Rect boundsOf(uint32_t item) const { return {bounds[0][item], bounds[1][item], bounds[2][item], bounds[3][item]}; }

  alignas(64) std::array<std::array<int32_t, kChunkPrimitives>, 4> bounds{};
  alignas(64) std::array<uint64_t, graphics::kBatchVertices> vertexPlaces{};  // each is a Subpixel
  alignas(64) std::array<std::array<uint64_t, kChunkPrimitives>, 3> cornerPlaces{};
  PrimitiveSet kept{};
  uint32_t outcodes = 0;  // the bits that any vertex has
};

}  // namespace scoria::raster
