#include "examples/common/meshes.hpp"

#include <cmath>
#include <numbers>

namespace example {
namespace {

constexpr uint32_t kRings = 384;
constexpr uint32_t kSides = 24;
constexpr float kTurn = 2 * std::numbers::pi_v<float>;

struct Vector {
  float x, y, z;

  Vector operator+(Vector other) const { return {x + other.x, y + other.y, z + other.z}; }
  Vector operator*(float factor) const { return {x * factor, y * factor, z * factor}; }
  Vector cross(Vector other) const {
    return {y * other.z - z * other.y, z * other.x - x * other.z, x * other.y - y * other.x};
  }
  Vector unit() const { return *this * (1 / std::hypot(x, y, z)); }
};

}  // namespace

Mesh torusKnot(int around, int through, float thickness, bool openSeam) {
  // The knot lies on a torus, whose normal therefore starts a frame that closes up without a twist.
  const auto normalAt = [&](float angle) {
    const float longitude = static_cast<float>(around) * angle + kTurn / 4;
    const float latitude = static_cast<float>(through) * angle;
    return Vector{std::cos(longitude) * std::cos(latitude), std::sin(longitude) * std::cos(latitude),
                  std::sin(latitude)};
  };
  const auto centreAt = [&](float angle) {
    const float longitude = static_cast<float>(around) * angle + kTurn / 4;
    return Vector{std::cos(longitude), std::sin(longitude), 0} * 0.66F + normalAt(angle) * 0.3F;
  };

  Mesh mesh;
  for (uint32_t ring = 0; ring < kRings; ++ring) {
    const float angle = kTurn * static_cast<float>(ring) / kRings;
    const Vector up = normalAt(angle);
    const Vector across = (centreAt(angle + 0.001F) + centreAt(angle - 0.001F) * -1).cross(up).unit();
    const uint32_t nextRing = openSeam ? ring + 1 : (ring + 1) % kRings;
    for (uint32_t side = 0; side < kSides; ++side) {
      const float sideAngle = kTurn * static_cast<float>(side) / kSides;
      const Vector normal = up * std::cos(sideAngle) + across * std::sin(sideAngle);
      const Vector point = centreAt(angle) + normal * thickness;
      mesh.vertices.push_back({{point.x, point.y, point.z, 1}, {normal.x, normal.y, normal.z, 0}});

      const uint32_t nextSide = (side + 1) % kSides;
      mesh.indices.insert(mesh.indices.end(),
                          {ring * kSides + side, nextRing * kSides + side, ring * kSides + nextSide,
                           ring * kSides + nextSide, nextRing * kSides + side, nextRing * kSides + nextSide});
    }
  }
  return mesh;
}

Mesh square() {
  const auto corner = [](float x, float z) { return Vertex{{x, 0, z, 1}, {0, 1, 0, 0}}; };
  return {{corner(-1, -1), corner(1, -1), corner(-1, 1), corner(1, 1)}, {0, 1, 2, 2, 1, 3}};
}

}  // namespace example
