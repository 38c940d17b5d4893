// Triangles and rays for the tests and benchmarks of ray tracing, and the answers that they should give.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

namespace scoria::tests {

using Point = std::array<float, 3>;

struct Mesh {
  uint32_t triangleCount() const { return static_cast<uint32_t>(indices.size() / 3); }

  std::vector<Point> vertices;
  std::vector<uint32_t> indices;
};

struct Ray {
  Point origin;
  Point direction;
};

// `side` by `side` squares over the unit square, at z = height(x, y). From above, the triangles face front. The two of
// a square are consecutive, and the first has its corner that is nearest to the origin.
Mesh sheet(uint32_t side, const std::function<float(float, float)>& height);
Mesh flatSheet(uint32_t side, float z);
float hills(float x, float y);

// How far along the ray it meets a triangle, in double precision. Negative if it does not.
double distanceTo(const Mesh& mesh, uint32_t triangle, const Ray& ray);
double distanceTo(const Mesh& mesh, const Ray& ray);  // the nearest

}  // namespace scoria::tests
