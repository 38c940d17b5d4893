// What rays find: the nearest triangle, each candidate once, nothing between two triangles, and the same on every CPU.
#include <gmock/gmock.h>

#include <cmath>
#include <cstring>

#include "tests/rays/workshop.hpp"

namespace scoria::tests {
namespace {

using host::CpuLevel;
using rays::Hit;
using rays::HitType;

// A closed ball of radius one, whose corners are far from round numbers.
Mesh ball(uint32_t rings, uint32_t sides, const Point& centre) {
  Mesh mesh;
  for (uint32_t ring = 0; ring <= rings; ++ring) {
    const double down = M_PI * ring / rings;
    const double radius = ring % rings == 0 ? 0 : std::sin(down);
    for (uint32_t side = 0; side < sides; ++side) {
      const double around = 2 * M_PI * side / sides;
      mesh.vertices.push_back({static_cast<float>(centre[0] + radius * std::cos(around)),
                               static_cast<float>(centre[1] + radius * std::sin(around)),
                               static_cast<float>(centre[2] + std::cos(down))});
      const uint32_t here = ring * sides + side;
      const uint32_t next = ring * sides + (side + 1) % sides;
      if (ring < rings)
        mesh.indices.insert(mesh.indices.end(), {here, here + sides, next, next, here + sides, next + sides});
    }
  }
  return mesh;
}

class Traversal : public testing::Test {
 protected:
  void TearDown() override { EXPECT_EQ(workshop.flawCount(), 0U); }

  std::vector<int> candidateCounts(memory::DeviceAddress scene, const std::vector<Ray>& rays) {
    std::vector<int> counts(rays.size());
    workshop.trace(scene, rays, {.atCandidate = [&](size_t ray, rays::Query&) { ++counts[ray]; }});
    return counts;
  }

  Workshop workshop;
};

TEST_F(Traversal, FindsTheNearestTriangle) {
  const Mesh mesh = sheet(24, hills);
  const auto scene = workshop.sceneOf(inputOf(mesh));
  for (const std::vector<Ray>& rays : {cameraRays(20), scatteredRays(400)}) {
    const std::vector<Hit> hits = workshop.trace(scene, rays);
    EXPECT_GT(std::ranges::count(hits, HitType::Triangle, &Hit::type), 100);
    for (size_t i = 0; i < rays.size(); ++i) {
      EXPECT_NEAR(hits[i].type == HitType::None ? -1 : hits[i].distance, distanceTo(mesh, rays[i]), 1e-5) << i;
    }
  }
}

// Each triangle is there three times, so every hit is a tie.
TEST_F(Traversal, GivesTheSameBitsForAnyCpuAndAnyCompany) {
  Mesh mesh = sheet(40, hills);
  const std::vector<uint32_t> once = mesh.indices;
  for (int copy = 0; copy < 2; ++copy) mesh.indices.insert(mesh.indices.end(), once.begin(), once.end());
  const auto scene = workshop.add(workshop.instancesOf(workshop.add(inputOf(mesh)), {{}, {}, {0.3F, 0, 0.02F}}));
  std::vector<Ray> rays = cameraRays(96);
  for (const Ray& ray : scatteredRays(500)) rays.push_back(ray);
  for (uint32_t x = 0; x <= 160; ++x) rays.push_back({{static_cast<float>(x) / 160, 0.5F, 1}, {0, 0, -1}});

  for (const uint32_t flags : {0U, rays::kRayTerminateOnFirstHit, rays::kRayNoOpaque, rays::kRayCullFrontFaces}) {
    Tracing how{flags, 1, CpuLevel::V2, [](size_t, rays::Query& query) {
                  if (query.candidate.primitiveIndex % 3 == 0) query.confirm();
                }};
    const std::vector<Hit> alone = workshop.trace(scene, rays, how);
    for (const auto& [cpu, lanes] : {std::pair{CpuLevel::V2, 16U}, {CpuLevel::V3, 8}, {CpuLevel::V4, 64}}) {
      if (!host::cpuSupports(cpu)) continue;
      how.cpu = cpu;
      how.lanes = lanes;
      EXPECT_EQ(std::memcmp(workshop.trace(scene, rays, how).data(), alone.data(), alone.size() * sizeof(Hit)), 0)
          << "flags " << flags << ", lanes " << lanes;
    }
  }
}

TEST_F(Traversal, LeavesABallThroughExactlyOneTriangle) {
  for (const Point& centre : {Point{}, Point{1000.3F, -77.7F, 5}}) {
    const Mesh mesh = ball(24, 37, centre);
    std::vector<Ray> rays;
    for (const Point& origin : {centre, Point{centre[0] + 0.3F, centre[1] - 0.6F, centre[2] + 0.1F}}) {
      for (size_t i = 0; i < mesh.indices.size(); i += 3) {
        const Point& a = mesh.vertices[mesh.indices[i]];
        const Point& b = mesh.vertices[mesh.indices[i + 1]];
        for (const float share : {0.0F, 0.5F}) {  // at a corner, and along an edge
          const auto towards = [&](size_t axis) { return std::lerp(a[axis], b[axis], share) - origin[axis]; };
          rays.push_back({origin, {towards(0), towards(1), towards(2)}});
        }
      }
    }
    EXPECT_THAT(candidateCounts(workshop.sceneOf(inputOf(mesh, false)), rays), testing::Each(1));
    const std::vector<Hit> hits = workshop.trace(workshop.sceneOf(inputOf(mesh)), rays);
    EXPECT_EQ(std::ranges::count(hits, HitType::None, &Hit::type), 0);
  }
}

TEST_F(Traversal, MeetsAGridOnceAlongItsLines) {
  std::vector<Ray> rays;
  for (uint32_t y = 1; y < 64; ++y) {
    for (uint32_t x = 1; x < 64; ++x)
      rays.push_back({{static_cast<float>(x) / 64, static_cast<float>(y) / 64, 1}, {0, -0.0F, -1}});
  }
  EXPECT_THAT(candidateCounts(workshop.sceneOf(inputOf(flatSheet(32, 0), false)), rays), testing::Each(1));
}

TEST_F(Traversal, OffersEachBoxOfEachInstanceOnce) {
  const std::vector<std::array<Point, 2>> boxes(300, {{{0, 0, 0}, {1, 1, 1}}});
  const auto scene = workshop.add(workshop.instancesOf(workshop.add(inputOf(boxes)), std::vector<Point>(20)));
  std::vector<int> offers(boxes.size() * 20);
  const auto count = [&](size_t, rays::Query& query) {
    ++offers.at(query.candidate.instanceIndex * boxes.size() + query.candidate.primitiveIndex);
  };
  workshop.trace(scene, std::array{Ray{{0.5F, 1, 0.5F}, {1, 0, 0}}}, {.atCandidate = count});
  EXPECT_THAT(offers, testing::Each(1));
}

TEST_F(Traversal, SkipsWhatIsBeyondACommittedHit) {
  std::vector<std::array<Point, 2>> boxes;
  for (int i = 0; i < 1000; ++i)
    boxes.push_back({{{0, 0, static_cast<float>(2 * i)}, {1, 1, static_cast<float>(2 * i + 1)}}});
  int offers = 0;
  const auto generate = [&](size_t, rays::Query& query) {
    ++offers;
    query.generate(static_cast<float>(2 * query.candidate.primitiveIndex + 1));
  };
  const Hit hit = workshop.trace(workshop.sceneOf(inputOf(boxes)), std::array{Ray{{0.5F, 0.5F, -1}, {0, 0, 1}}},
                                 {.atCandidate = generate})[0];
  EXPECT_EQ(std::tuple(hit.type, hit.distance, offers), std::tuple(HitType::Box, 1.0F, 1));
}

TEST_F(Traversal, ARayThatIsNotFiniteMisses) {
  const std::vector<std::array<Point, 2>> boxes{{{{0, 0, 0}, {1, 1, 1}}}};
  EXPECT_THAT(candidateCounts(
                  workshop.sceneOf(inputOf(boxes)),
                  {{{NAN, 0.5F, 2}, {0, 0, -1}}, {{0.5F, 0.5F, 2}, {0, 0, -INFINITY}}, {{0.5F, 0.5F, 2}, {0, 0, -1}}}),
              testing::ElementsAre(0, 0, 1));
}

}  // namespace
}  // namespace scoria::tests
