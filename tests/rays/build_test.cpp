// Builds and updates: their sizes, their depth, and their independence of threads.
#include <gmock/gmock.h>

#include <cmath>

#include "tests/rays/workshop.hpp"

namespace scoria::tests {
namespace {

uint32_t levelsBelow(const rays::Structure& structure, uint32_t child) {
  if (rays::kindOf(child) != rays::ChildKind::Node) return 0;
  uint32_t most = 0;
  for (const uint32_t next : rays::readAt<rays::Node>(structure.nodes() + child * sizeof(rays::Node)).children) {
    most = std::max(most, levelsBelow(structure, next));
  }
  return most + 1;
}

TEST(Builds, DoNotDependOnTheNumberOfThreads) {
  const Mesh mesh = sheet(150, hills);
  const std::vector<std::byte> alone = builtFrom(inputOf(mesh), 1);
  EXPECT_TRUE(builtFrom(inputOf(mesh), 2) == alone);
  EXPECT_TRUE(builtFrom(inputOf(mesh), 7) == alone);
}

// `builtFrom` checks the size.
TEST(Builds, StayWithinTheirSizeAndDepthForAwkwardInput) {
  const std::function<float(uint32_t)> spreads[] = {
      [](uint32_t) { return 0.0F; }, [](uint32_t i) { return std::pow(1.03F, static_cast<float>(i % 2900)); },
      [](uint32_t i) { return std::ldexp(1.0F, static_cast<int>(i / 17 % 250) - 125); },
      [](uint32_t i) { return i % 2 == 0 ? 3e38F : -INFINITY; }};
  for (const auto& spread : spreads) {
    for (const uint32_t count : {0U, 1U, 2U, 16U, 17U, 33U, 193U, 300U, 5000U}) {
      Mesh mesh;
      std::vector<std::array<Point, 2>> boxes;
      for (uint32_t i = 0; i < count; ++i) {
        const float size = spread(i);
        mesh.vertices.insert(mesh.vertices.end(), {{size, 0, 0}, {size, size, 0}, {size, 0, size}});
        mesh.indices.insert(mesh.indices.end(), {3 * i, 3 * i + 1, 3 * i + 2});
        boxes.push_back({{{size, 0, 0}, {size, size, size}}});
      }
      for (const rays::Input& input : {inputOf(mesh), inputOf(boxes)}) {
        const std::vector<std::byte> bytes = builtFrom(input);
        const rays::Structure structure = rays::openStructure(bytes, rays::Level::Bottom);
        ASSERT_EQ(structure.flaw, rays::Flaw::None);
        EXPECT_LE(levelsBelow(structure, structure.header.root), rays::kMaxLevels);
      }
    }
  }
}

TEST(Builds, LeaveInactiveTrianglesOutButCountThem) {
  Mesh mesh = flatSheet(1, 0);
  mesh.vertices[0][0] = NAN;
  Workshop workshop;
  const std::vector<rays::Hit> hits = workshop.trace(
      workshop.sceneOf(inputOf(mesh)), std::array{Ray{{0.2F, 0.2F, 1}, {0, 0, -1}}, Ray{{0.8F, 0.8F, 1}, {0, 0, -1}}});
  EXPECT_EQ(hits[0].type, rays::HitType::None);
  EXPECT_EQ(std::pair(hits[1].type, hits[1].primitiveIndex), std::pair(rays::HitType::Triangle, 1U));
}

TEST(Updates, FollowTheVerticesEvenFromADegenerateStart) {
  const Mesh after = sheet(20, hills);
  Mesh before = after;
  std::ranges::fill(before.vertices, Point{});
  std::vector<std::byte> bytes = builtFrom(inputOf(before));
  host::WorkerPool workers(2);
  refit(bytes.data(), rays::readAt<rays::Header>(bytes.data()), inputOf(after), workers);

  Workshop workshop;
  const std::vector<Ray> rays = scatteredRays(200);
  const std::vector<rays::Hit> hits = workshop.trace(workshop.add(workshop.instancesOf(workshop.place(bytes))), rays);
  for (size_t i = 0; i < rays.size(); ++i) {
    EXPECT_NEAR(hits[i].type == rays::HitType::None ? -1 : hits[i].distance, distanceTo(after, rays[i]), 1e-5) << i;
  }
}

}  // namespace
}  // namespace scoria::tests
