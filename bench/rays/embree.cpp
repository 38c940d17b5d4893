// The same work in Embree 3 or 4, as the practical limit. It is watertight too, and takes rays singly or in packets,
// whichever is quicker.
#include <stdexcept>

#include "bench/rays/ray_scenes.hpp"

#ifdef SCORIA_EMBREE_HEADER
#include SCORIA_EMBREE_HEADER

#include <algorithm>
#include <atomic>
#include <memory>
#include <thread>
#include <tuple>

#include "bench/meters.hpp"

namespace scoria::bench {
namespace {

constexpr size_t kPacketRays = 16;
constexpr float kFarthest = 1e6;

using EmbreeDevice = std::unique_ptr<RTCDeviceTy, decltype(&rtcReleaseDevice)>;
using EmbreeScene = std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)>;

EmbreeScene newScene(RTCDevice device) {
  EmbreeScene scene(rtcNewScene(device), rtcReleaseScene);
  rtcSetSceneFlags(scene.get(), RTC_SCENE_FLAG_ROBUST);
  return scene;
}

void attach(RTCScene scene, RTCGeometry geometry) {
  rtcCommitGeometry(geometry);
  rtcAttachGeometry(scene, geometry);
  rtcReleaseGeometry(geometry);
}

EmbreeScene buildMesh(RTCDevice device, const tests::Mesh& mesh) {
  RTCGeometry geometry = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
  std::ranges::copy(mesh.vertices,
                    static_cast<tests::Point*>(rtcSetNewGeometryBuffer(geometry, RTC_BUFFER_TYPE_VERTEX, 0,
                                                                       RTC_FORMAT_FLOAT3, 12, mesh.vertices.size())));
  std::ranges::copy(mesh.indices, static_cast<uint32_t*>(rtcSetNewGeometryBuffer(
                                      geometry, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 12, mesh.triangleCount())));
  EmbreeScene scene = newScene(device);
  attach(scene.get(), geometry);
  rtcCommitScene(scene.get());
  return scene;
}

#if RTC_VERSION_MAJOR == 3
void intersect(RTCScene scene, RTCRayHit& ray) {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  rtcIntersect1(scene, &context, &ray);
}

void intersect(const int* active, RTCScene scene, RTCRayHit16& packet) {
  RTCIntersectContext context;
  rtcInitIntersectContext(&context);
  context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
  rtcIntersect16(active, scene, &context, &packet);
}
#else
void intersect(RTCScene scene, RTCRayHit& ray) { rtcIntersect1(scene, &ray); }

void intersect(const int* active, RTCScene scene, RTCRayHit16& packet) {
  RTCIntersectArguments arguments;
  rtcInitIntersectArguments(&arguments);
  arguments.flags = RTC_RAY_QUERY_FLAG_COHERENT;
  rtcIntersect16(active, scene, &packet, &arguments);
}
#endif

// Both take kPacketRays.
void traceSingly(RTCScene scene, const tests::Ray* rays, float* distances) {
  for (size_t i = 0; i < kPacketRays; ++i) {
    const auto& [from, along] = rays[i];
    RTCRayHit ray{.ray = {from[0], from[1], from[2], 0, along[0], along[1], along[2], 0, kFarthest, ~0U}};
    intersect(scene, ray);
    distances[i] = ray.ray.tfar < kFarthest ? ray.ray.tfar : -1;
  }
}

void traceTogether(RTCScene scene, const tests::Ray* rays, float* distances) {
  alignas(64) std::array<int, kPacketRays> active{};
  RTCRayHit16 packet{};
  for (size_t i = 0; i < kPacketRays; ++i) {
    std::tie(packet.ray.org_x[i], packet.ray.org_y[i], packet.ray.org_z[i]) = std::tuple_cat(rays[i].origin);
    std::tie(packet.ray.dir_x[i], packet.ray.dir_y[i], packet.ray.dir_z[i]) = std::tuple_cat(rays[i].direction);
    packet.ray.tfar[i] = kFarthest;
    packet.ray.mask[i] = ~0U;
    active[i] = -1;
  }
  intersect(active.data(), scene, packet);
  for (size_t i = 0; i < kPacketRays; ++i) distances[i] = packet.ray.tfar[i] < kFarthest ? packet.ray.tfar[i] : -1;
}

}  // namespace

bool hasEmbree() { return true; }

Figures traceWithEmbree(const RayScene& scene) {
  const EmbreeDevice device(rtcNewDevice(nullptr), rtcReleaseDevice);
  const EmbreeScene mesh = buildMesh(device.get(), scene.mesh);
  const EmbreeScene top = newScene(device.get());
  for (const auto& [x, y, z] : scene.offsets) {
    RTCGeometry instance = rtcNewGeometry(device.get(), RTC_GEOMETRY_TYPE_INSTANCE);
    const std::array<float, 12> transform{1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, z};
    rtcSetGeometryInstancedScene(instance, mesh.get());
    rtcSetGeometryTransform(instance, 0, RTC_FORMAT_FLOAT3X4_ROW_MAJOR, transform.data());
    attach(top.get(), instance);
  }
  rtcCommitScene(top.get());

  constexpr size_t kShare = 64 * kPacketRays;  // which divides the number of rays
  std::vector<float> distances(scene.rays.size());
  const auto measure = [&](auto trace) {
    const double runMs = bestMilliseconds([&] {
      std::atomic<size_t> next = 0;
      std::vector<std::jthread> threads(std::max(std::thread::hardware_concurrency(), 1U));
      for (std::jthread& thread : threads) {
        thread = std::jthread([&] {
          for (size_t first = next.fetch_add(kShare); first < distances.size(); first = next.fetch_add(kShare)) {
            for (size_t i = first; i < first + kShare; i += kPacketRays)
              trace(top.get(), &scene.rays[i], &distances[i]);
          }
        });
      }
    });
    scene.check(distances.data());
    return runMs;
  };
  return {{kRunMs, std::min(measure(traceSingly), measure(traceTogether))}};
}

Figures buildWithEmbree(const tests::Mesh& mesh) {
  const EmbreeDevice device(rtcNewDevice(nullptr), rtcReleaseDevice);
  return {{kRunMs, bestMilliseconds([&] { buildMesh(device.get(), mesh); })}};
}

}  // namespace scoria::bench
#else
namespace scoria::bench {

bool hasEmbree() { return false; }
Figures traceWithEmbree(const RayScene& /*scene*/) { throw std::logic_error("this build has no Embree"); }
Figures buildWithEmbree(const tests::Mesh& /*mesh*/) { throw std::logic_error("this build has no Embree"); }

}  // namespace scoria::bench
#endif
