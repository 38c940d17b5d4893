// A frame with its data and its right picture.
#pragma once

#include <array>
#include <optional>

#include "bench/case.hpp"
#include "tests/support/painter.hpp"

namespace scoria::bench {

using Rgb = std::array<double, 3>;

struct DrawnPass {
  tests::Pass pass;
  std::vector<tests::Draw> draws;
};

// Its last pass is drawn into eight-bit colour, cleared to black.
struct Scene {
  VkExtent2D size;
  bool hasDepth = false;
  std::vector<DrawnPass> earlierPasses;  // later ones can sample what these drew
  std::vector<tests::Draw> draws;
  // What the pixel with this centre should be, from zero to one, and by how many of its 255 steps it may differ.
  // There is no answer where Vulkan allows several.
  std::function<std::optional<Rgb>(double x, double y)> expected;
  double toleranceSteps = 2;
};

// draws.cpp
Scene smallTriangles(tests::Gpu& gpu);
Scene texturedFill(tests::Gpu& gpu);
Scene blendedOverdraw(tests::Gpu& gpu);
Scene heavyFragments(tests::Gpu& gpu);

// engine_frames.cpp
Scene manyMeshes(tests::Gpu& gpu);
Scene manyPipelines(tests::Gpu& gpu);
Scene layeredMaterial(tests::Gpu& gpu);
Scene shadowedFloor(tests::Gpu& gpu);
Scene postProcessing(tests::Gpu& gpu);

}  // namespace scoria::bench
