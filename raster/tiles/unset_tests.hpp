// For the `uninit` check: finds depth and stencil tests against pixels that hold nothing.
#pragma once

#include <span>

#include "raster/geometry/shape.hpp"
#include "raster/tiles/quads.hpp"
#include "raster/tiles/tile_memory.hpp"

namespace scoria::raster {

struct UnsetTests {
  // Call it before the shapes are drawn. It uses the list for its own ends.
  void report(std::span<const Shape* const> shapes);

  host::CpuLevel cpu;
  const Draw& draw;
  const Target& target;
  uint32_t layer;
  TileMemory& tile;
  QuadList& list;
  uint32_t& suspects;  // a bit for each attachment, cleared once the tile is seen to have no unset pixel of it
};

}  // namespace scoria::raster
