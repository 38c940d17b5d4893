// One draw with its data and its right picture.
#pragma once

#include <array>

#include "bench/case.hpp"
#include "tests/support/painter.hpp"

namespace scoria::bench {

using Rgb = std::array<double, 3>;

// It is drawn into eight-bit colour, cleared to black.
struct Scene {
  VkExtent2D size;
  bool hasDepth = false;
  tests::Draw draw;
  // What the pixel with this centre should be, from zero to one, and by how many of its 255 steps it may differ.
  std::function<Rgb(double x, double y)> expected;
  double toleranceSteps = 2;
};

Scene smallTriangles(tests::Gpu& gpu);
Scene texturedFill(tests::Gpu& gpu);
Scene blendedOverdraw(tests::Gpu& gpu);
Scene heavyFragments(tests::Gpu& gpu);

}  // namespace scoria::bench
