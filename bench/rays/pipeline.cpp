// The rays of a scene, traced by a ray tracing pipeline. Neighbouring instances have different closest-hit shaders.
#include "bench/meters.hpp"
#include "bench/rays/ray_scenes.hpp"
#include "tests/support/ray_program.hpp"

namespace scoria::bench {

Figures traceWithPipeline(tests::GpuOptions options, const RayScene& scene, uint32_t pictureSide) {
  const tests::RayPipelineFeatures features(options);
  tests::Gpu gpu(options);
  const tests::Structures structures(gpu);
  const VkDeviceAddress mesh = structures.mesh(scene.mesh).address;
  std::vector<VkAccelerationStructureInstanceKHR> instances;
  for (const tests::Point& offset : scene.offsets) {
    instances.push_back(tests::instanceOf(mesh, offset));
    instances.back().instanceShaderBindingTableRecordOffset = instances.size() % 2;
  }
  const tests::Buffer distances = gpu.buffer("distances", scene.rays.size() * sizeof(float));
  const std::string shade = "layout(location = 0) rayPayloadInEXT float distance; void main() { distance = ";
  const tests::RayProgram program(
      gpu, {.generation = R"(
      layout(buffer_reference, scalar, buffer_reference_align = 4) readonly buffer Rays { vec3 v[][2]; };
      layout(push_constant) uniform Push { uvec2 scene; Rays rays; Floats distances; };
      layout(location = 0) rayPayloadEXT float distance;
      void main() {
        const uint id = gl_LaunchIDEXT.y * gl_LaunchSizeEXT.x + gl_LaunchIDEXT.x;
        traceRayEXT(accelerationStructureEXT(scene), 0, 0xFF, 0, 0, 0, rays.v[id][0], 0, rays.v[id][1], 1e6, 0);
        distances.v[id] = distance;
      })",
            .misses = {shade + "-1; }"},
            .hits = {{shade + "gl_HitTEXT; }"}, {shade + "gl_HitTEXT * gl_ObjectToWorldEXT[0].x; }"}},
            .push = {structures.scene(instances).address, gpu.buffer("rays", scene.rays), distances}});
  const double runMs = bestMilliseconds([&] { tests::check(program.run({pictureSide, pictureSide})); });
  scene.check(distances.data<float>());
  return {{kRunMs, runMs}};
}

}  // namespace scoria::bench
