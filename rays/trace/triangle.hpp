// The exact test of a ray against one triangle, after Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection".
//
// The corners are sheared so that the ray is the third axis. A corner's sheared position depends on nothing but itself
// and the ray, and from there on signs are exact, so the triangles around an edge or a corner agree on whose ray it is.
#pragma once

#include <array>
#include <optional>

#include "rays/format.hpp"

namespace scoria::rays {

struct Crossing {
  float distance = 0;
  std::array<float, 2> barycentrics{};
  bool isFrontFace = false;
};

// Twice the signed area of the ray and the edge from `p` to `q`. The products are exact, and so is the sign.
inline double edgeArea(const Point& p, const Point& q) { return double{p[0]} * q[1] - double{p[1]} * q[0]; }

// A ray that meets an edge counts as lying a little to the right, and less than that above. Zero if `p` is `q`.
inline double sideOfEdge(double area, const Point& p, const Point& q) {
  if (area != 0) return area;
  return p[1] != q[1] ? double{p[1]} - q[1] : double{q[0]} - p[0];
}

// `depthRate` is the direction's component along the third axis.
inline std::optional<Crossing> crossTriangle(const Corners& sheared, float depthRate) {
  const auto& [a, b, c] = sheared;
  const double u = edgeArea(b, c);
  const double v = edgeArea(c, a);
  const double w = edgeArea(a, b);
  const double whole = u + v + w;
  if (!(sideOfEdge(u, b, c) * whole > 0 && sideOfEdge(v, c, a) * whole > 0 && sideOfEdge(w, a, b) * whole > 0)) {
    return std::nullopt;
  }
  const double rate = whole * depthRate;
  return Crossing{static_cast<float>((u * a[2] + v * b[2] + w * c[2]) / rate),
                  {static_cast<float>(v / whole), static_cast<float>(w / whole)},
                  rate < 0};
}

}  // namespace scoria::rays
