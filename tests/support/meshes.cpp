#include "tests/support/meshes.hpp"

#include <cmath>

namespace scoria::tests {
namespace {

struct Vector {
  double x, y, z;
};

Vector between(const Point& from, const Point& to) {
  return {double{to[0]} - from[0], double{to[1]} - from[1], double{to[2]} - from[2]};
}

double determinant(const Vector& a, const Vector& b, const Vector& c) {
  return a.x * (b.y * c.z - b.z * c.y) + a.y * (b.z * c.x - b.x * c.z) + a.z * (b.x * c.y - b.y * c.x);
}

}  // namespace

Mesh sheet(uint32_t side, const std::function<float(float, float)>& height) {
  Mesh mesh;
  const uint32_t width = side + 1;
  for (uint32_t vertex = 0; vertex < width * width; ++vertex) {
    const uint32_t row = vertex / width;
    const float x = static_cast<float>(vertex % width) / static_cast<float>(side);
    const float y = static_cast<float>(row) / static_cast<float>(side);
    mesh.vertices.push_back({x, y, height(x, y)});
    if (vertex % width == side || row == side) continue;
    mesh.indices.insert(mesh.indices.end(),
                        {vertex, vertex + 1, vertex + width, vertex + 1, vertex + width + 1, vertex + width});
  }
  return mesh;
}

Mesh flatSheet(uint32_t side, float z) {
  return sheet(side, [z](float, float) { return z; });
}

float hills(float x, float y) {
  return 0.07F * std::cos(21 * x) * std::sin(17 * y) + 0.012F * std::cos(150 * x - 110 * y);
}

// By Cramer's rule.
double distanceTo(const Mesh& mesh, uint32_t triangle, const Ray& ray) {
  const uint32_t* corners = &mesh.indices[size_t{triangle} * 3];
  const Point& first = mesh.vertices[corners[0]];
  const Vector toSecond = between(first, mesh.vertices[corners[1]]);
  const Vector toThird = between(first, mesh.vertices[corners[2]]);
  const Vector back = between(ray.direction, {});
  const Vector toOrigin = between(first, ray.origin);
  const double scale = 1 / determinant(toSecond, toThird, back);
  const double u = determinant(toOrigin, toThird, back) * scale;
  if (!(u >= 0 && u <= 1)) return -1;
  const double v = determinant(toSecond, toOrigin, back) * scale;
  return v >= 0 && u + v <= 1 ? determinant(toSecond, toThird, toOrigin) * scale : -1;
}

double distanceTo(const Mesh& mesh, const Ray& ray) {
  double nearest = -1;
  for (uint32_t triangle = 0; triangle < mesh.triangleCount(); ++triangle) {
    const double distance = distanceTo(mesh, triangle, ray);
    if (distance > 0 && (nearest < 0 || distance < nearest)) nearest = distance;
  }
  return nearest;
}

}  // namespace scoria::tests
