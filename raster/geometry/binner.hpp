// One thread's share of the work before pixels: it shades chunks of vertices, culls, and sorts what is left into tiles.
#pragma once

#include <memory>
#include <vector>

#include "raster/geometry/bins.hpp"
#include "raster/geometry/sieve.hpp"

namespace scoria::raster {

class Binner {
 public:
  explicit Binner(host::CpuLevel cpu);

  Bins& bins() { return bins_; }

  // The numbers of the chunks must rise, so that each bin is in the order of drawing.
  void process(const Chunk& chunk, uint32_t number, runtime::Workspace& workspace);
  void process(const Clear& clear, uint32_t number);

 private:
  struct alignas(64) Rows {
    std::array<std::byte, size_t{graphics::kMostRows} * graphics::kRowBytes> bytes;
  };

  // What the shapes of a chunk have in common.
  struct Source {
    const Chunk& chunk;
    const Draw& draw;
    const graphics::Linkage& linkage;  // of the fragment shader
    uint32_t number;
  };

  Vertices verticesOf(uint32_t item) const;
  void shade(const Chunk& chunk, runtime::Workspace& workspace);
  void addSifted(const Source& source);
  uint32_t addByOutcodes(const Source& source, bool areTriangles);  // gives how many survive clipping
  bool addClipped(const Source& source, uint32_t item, uint32_t planes);
  void addTriangle(const Source& source, uint32_t item);
  void complete(Shape& shape, const Source& source, uint32_t item, const Rect& bounds);

  host::CpuLevel cpu_;
  Bins bins_;

  // Of the chunk in hand. Only what the shapes take from it outlasts it, so this stays in the CPU's cache.
  VertexList vertices_;
  CornerWords corners_{};
  std::unique_ptr<Rows> rows_;
  Sieve sieve_;
  std::vector<Shape> pieces_;
};

}  // namespace scoria::raster
