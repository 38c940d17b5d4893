// Ray queries and builds. Each case follows the same work done by Embree, and is also given as a multiple of that.
#include <cmath>
#include <random>

#include "bench/meters.hpp"
#include "bench/rays/ray_scenes.hpp"
#include "tests/support/structures.hpp"

namespace scoria::bench {
namespace {

using tests::Ray;

constexpr uint32_t kPictureSide = 512;
constexpr uint32_t kRayCount = kPictureSide * kPictureSide;
constexpr uint32_t kRaysInGroup = 64;

constexpr const char* kTracing = R"(#extension GL_EXT_ray_query : require
  layout(local_size_x = 64) in;
  layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Rays { vec3 v[][2]; };
  layout(push_constant) uniform Push { uvec2 scene; Rays rays; Floats distances; };
  void main() {
    const uint id = gl_GlobalInvocationID.x;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, accelerationStructureEXT(scene), 0, 0xFF, rays.v[id][0], 0, rays.v[id][1], 1e6);
    while (rayQueryProceedEXT(query)) {}
    distances.v[id] = rayQueryGetIntersectionTypeEXT(query, true) != 0 ? rayQueryGetIntersectionTEXT(query, true) : -1;
  })";

tests::Mesh landscape() { return tests::sheet(256, tests::hills); }

// Looks down on a square of this side from one edge.
std::vector<Ray> raysFromCamera(float side) {
  std::vector<Ray> rays;
  const auto across = [](uint32_t i) { return static_cast<float>(i) / kPictureSide - 0.5F; };
  for (uint32_t i = 0; i < kRayCount; ++i) {
    rays.push_back(
        {{side / 2, -side / 4, side * 0.6F}, {across(i % kPictureSide), 0.8F, across(i / kPictureSide) * 0.7F - 0.8F}});
  }
  return rays;
}

RayScene fromCamera() { return {.mesh = landscape(), .rays = raysFromCamera(1)}; }

RayScene scattered() {
  std::minstd_rand random(1);
  const auto any = [&] { return static_cast<float>(random() % 65536) / 65536; };
  RayScene scene{.mesh = landscape(), .rays = std::vector<Ray>(kRayCount)};
  for (Ray& ray : scene.rays) ray = {{any(), any(), 0.1F}, {any() - 0.5F, any() - 0.5F, 0.15F - any()}};
  return scene;
}

RayScene tiled() {
  constexpr int kTiles = 24;
  RayScene scene{.mesh = tests::sheet(16, tests::hills), .offsets = {}, .rays = raysFromCamera(kTiles)};
  for (int y = 0; y < kTiles; ++y) {
    for (int x = 0; x < kTiles; ++x) scene.offsets.push_back({static_cast<float>(x), static_cast<float>(y), 0});
  }
  return scene;
}

Figures traceWithDriver(tests::GpuOptions options, const RayScene& scene) {
  const tests::RayFeatures features(options);
  tests::Gpu gpu(options);
  const tests::Structures structures(gpu);
  const VkDeviceAddress mesh = structures.mesh(scene.mesh).address;
  std::vector<VkAccelerationStructureInstanceKHR> instances;
  instances.reserve(scene.offsets.size());
  for (const tests::Point& offset : scene.offsets) instances.push_back(tests::instanceOf(mesh, offset));
  const tests::Buffer distances = gpu.buffer("distances", kRayCount * sizeof(float));
  const tests::Kernel kernel(
      gpu, tests::glsl(kTracing),
      {.groups = {kRayCount / kRaysInGroup},
       .push = {structures.scene(instances).address, gpu.buffer("rays", scene.rays), distances}});
  const double runMs = bestMilliseconds([&] { tests::check(kernel.run()); });
  scene.check(distances.data<float>());
  return {{kRunMs, runMs}};
}

Figures buildWithDriver(tests::GpuOptions options) {
  const tests::RayFeatures features(options);
  tests::Gpu gpu(options);
  const tests::Structures structures(gpu);
  const tests::Build build = structures.plan("mesh", {structures.triangles(landscape())},
                                             VK_BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR);
  const double runMs = bestMilliseconds([&] { structures.run(build); });
  for (const tests::Fault& fault : gpu.takeFaults()) throw std::runtime_error("the driver reported " + fault.json);
  return {{kRunMs, runMs}};
}

}  // namespace

void RayScene::check(const float* distances) const {
  constexpr size_t kChecked = 24;
  for (size_t i = 11; i < rays.size(); i += rays.size() / kChecked | 1) {
    double nearest = -1;
    for (const auto& [x, y, z] : offsets) {
      const auto& [origin, direction] = rays[i];
      const double distance = distanceTo(mesh, Ray{{origin[0] - x, origin[1] - y, origin[2] - z}, direction});
      if (distance > 0 && (nearest < 0 || distance < nearest)) nearest = distance;
    }
    if (!(std::abs(distances[i] - nearest) < 1e-3))
      throw std::runtime_error("wrong answer for ray " + std::to_string(i));
  }
}

std::vector<Case> rayCases() {
  std::vector<Case> cases;
  const auto add = [&](const std::string& name, auto withEmbree, auto withDriver) {
    if (hasEmbree()) cases.push_back({name + "_embree", withEmbree});
    cases.push_back({name, withDriver, name + "_embree"});
  };
  for (const auto& [name, make] :
       {std::pair{"rays.camera", &fromCamera}, {"rays.scattered", &scattered}, {"rays.instances", &tiled}}) {
    add(
        name, [scene = make](const auto&) { return traceWithEmbree(scene()); },
        [scene = make](const auto& options) { return traceWithDriver(options, scene()); });
  }
  cases.push_back({"rays.pipeline",
                   [](const auto& options) { return traceWithPipeline(options, tiled(), kPictureSide); },
                   "rays.instances"});
  add("rays.build", [](const auto&) { return buildWithEmbree(landscape()); }, buildWithDriver);
  return cases;
}

}  // namespace scoria::bench
