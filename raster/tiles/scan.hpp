// Finds the samples of a tile that shapes cover, runs the early tests on them, and lists the quads that are left.
#pragma once

#include <span>

#include "raster/geometry/shape.hpp"
#include "raster/tiles/quads.hpp"

namespace scoria::raster {

struct Scan {
  // Gives how many of the shapes it took. It stops early once the list has enough.
  size_t run(host::CpuLevel cpu, std::span<const Shape* const> shapes);

  const Draw& draw;
  const graphics::Linkage& linkage;  // of the fragment shader
  std::byte* tile;                   // has the attachments that it tests
  Rect pixels;                       // in that tile
  uint32_t depthBits;                // of the format; zero unless it tests depth. For a late shader it writes none.
  bool testsStencil;
  QuadList& list;

  // If the draw counts them, and tests early.
  uint64_t invocations = 0;
  uint64_t passedSamples = 0;
};

}  // namespace scoria::raster
