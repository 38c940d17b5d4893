// The quads that wait for a fragment shader, and how they are dealt into its steps.
#pragma once

#include <array>
#include <cstdint>

#include "abi/batch.hpp"
#include "host/cpu.hpp"

namespace scoria::raster {

struct QuadList {
  static constexpr uint32_t kEnough = 512;  // for a batch
  static constexpr uint32_t kMostInStep = 16;

  // After it has enough, there is room for one more shape, and then for a step that reads a word for each lane.
  static constexpr uint32_t kRoom =
      kEnough + graphics::kTileQuads * graphics::kMaxSamples + kMostInStep * graphics::kQuadLanes;

  graphics::Quad* quads() { return &paddedQuads[kMostInStep]; }

  // Fills `steps` from a list that is not empty, and gives their count. A step takes as many quads as it has lanes for,
  // whatever their primitives, but no sample twice, and no two primitives that differ in what the shader takes to be
  // the same in all lanes.
  uint32_t makeSteps(host::CpuLevel cpu, const graphics::Linkage& linkage);

  alignas(64) std::array<graphics::Quad, kMostInStep + kRoom> paddedQuads{};  // the first few cover nothing
  alignas(64) std::array<uint32_t, kRoom> reaches{};  // how many of the quads before it each may share a step with
  alignas(64) std::array<uint32_t, kRoom> coverages{};
  std::array<const graphics::Primitive*, kRoom> primitives{};
  std::array<graphics::FragmentStep, kRoom> steps{};
  uint32_t count = 0;
};

}  // namespace scoria::raster
