// One thread's work on a tile: it turns shapes into steps of covered pixels, and runs fragment shaders on batches of
// them.
#pragma once

#include <array>

#include "raster/geometry/chunk.hpp"
#include "raster/tiles/tile_memory.hpp"

namespace scoria::raster {

class Painter {
 public:
  void begin(const Target& target, const Rect& pixels, uint32_t layer, runtime::Workspace& workspace);
  void end(bool endsSubpass);

  // These three take effect in the order of the calls.
  void clear(const Clear& clear);
  void paint(const Chunk& chunk, uint32_t triangle);
  void paint(const Chunk& chunk, const Shape& shape);

 private:
  static constexpr size_t kBatchSteps = 256;
  static constexpr size_t kMostBlockSteps = size_t{16} * graphics::kMaxSamples;

  void switchTo(Draw& draw);
  void runBatch();

  // `makePrimitive` is called once if any sample is covered. What it gives lasts until the batch has run.
  template <uint32_t kSamples, size_t kCount, class MakePrimitive>
  void scanSamples(const std::array<Subpixel, kCount>& outline, const MakePrimitive& makePrimitive);
  template <size_t kCount, class MakePrimitive>
  void scan(const std::array<Subpixel, kCount>& outline, const MakePrimitive& makePrimitive);
  template <size_t kSamples>
  void addSteps(const graphics::Primitive* primitive, int32_t x, int32_t y, uint32_t sample,
                const std::array<uint64_t, kSamples>& coverage);

  TileMemory tile_;
  runtime::Workspace* workspace_ = nullptr;
  uint32_t layer_ = 0;

  Draw* draw_ = nullptr;
  uint32_t lanes_ = 0;
  bool shadesSamples_ = false;

  size_t stepCount_ = 0;
  size_t primitiveCount_ = 0;
  std::array<graphics::FragmentStep, kBatchSteps + kMostBlockSteps> steps_{};
  std::array<graphics::Primitive, kBatchSteps> primitives_{};
  graphics::FragmentCounts counts_;
};

}  // namespace scoria::raster
