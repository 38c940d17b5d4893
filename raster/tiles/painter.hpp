// One thread's work on a tile: it turns shapes into quads of covered pixels, and runs fragment shaders on batches of
// them.
#pragma once

#include <span>

#include "raster/geometry/shape.hpp"
#include "raster/tiles/quads.hpp"
#include "raster/tiles/tile_memory.hpp"

namespace scoria::raster {

class Painter {
 public:
  explicit Painter(host::CpuLevel cpu) : cpu_(cpu), tile_(cpu) {}

  void begin(const Target& target, const Rect& pixels, uint32_t layer, runtime::Workspace& workspace);
  void end(bool endsSubpass) { tile_.end(endsSubpass); }

  void clear(const Clear& clear) { tile_.clear(clear); }

  // Which quads share a step depends on these shapes alone, so a shader's subgroups are the same in every run.
  void paint(Draw& draw, std::span<const Shape* const> shapes);

 private:
  void shade(Draw& draw, const graphics::Linkage& linkage);

  host::CpuLevel cpu_;
  TileMemory tile_;
  const Target* target_ = nullptr;
  runtime::Workspace* workspace_ = nullptr;
  uint32_t layer_ = 0;
  uint32_t mayBeUnset_ = 0;  // a bit for each attachment
  QuadList list_;
  graphics::FragmentCounts counts_;
};

}  // namespace scoria::raster
