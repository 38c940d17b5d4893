// The exact test of a ray against one triangle, after Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection".
//
// The corners are sheared so that the ray is the third axis. A corner's sheared position depends on nothing but itself
// and the ray, and from there on signs are exact, so the triangles around an edge or a corner agree on whose ray it is.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "rays/box.hpp"

namespace scoria::rays {

struct Crossing {
  float distance = 0;
  std::array<float, 2> barycentrics{};
  bool isFrontFace = false;
};

// A ray that meets the edge from corner `p` to corner `q` counts as lying a little to the right, and less than that
// above. Zero if the two corners fall together.
inline double sideOfEdge(double area, Float4 x, Float4 y, int p, int q) {
  if (area != 0) return area;
  return y[p] != y[q] ? double{y[p]} - y[q] : double{x[q]} - x[p];
}

// Each vector has a coordinate of the three sheared corners. `depthRate` is the direction's third component.
inline std::optional<Crossing> crossTriangle(Float4 x, Float4 y, Float4 depths, float depthRate) {
  // Twice the signed area of the ray and an edge. The products are exact, and so is the sign.
  const auto areaOf = [&](int p, int q) { return double{x[p]} * y[q] - double{y[p]} * x[q]; };
  const double u = areaOf(1, 2);
  const double v = areaOf(2, 0);
  const double w = areaOf(0, 1);
  const double whole = u + v + w;
  const bool isWellInside = std::min(u * v, v * w) > 0;
  if (!isWellInside && !(sideOfEdge(u, x, y, 1, 2) * whole > 0 && sideOfEdge(v, x, y, 2, 0) * whole > 0 &&
                         sideOfEdge(w, x, y, 0, 1) * whole > 0)) {
    return std::nullopt;
  }
  const double rate = whole * depthRate;
  return Crossing{static_cast<float>((u * depths[0] + v * depths[1] + w * depths[2]) / rate),
                  {static_cast<float>(v / whole), static_cast<float>(w / whole)},
                  rate < 0};
}

}  // namespace scoria::rays
