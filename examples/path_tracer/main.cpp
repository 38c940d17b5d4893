// Traces paths through knots and glass balls with ray queries, and writes the picture to a PNG file. Knots are
// triangles, and a ball is a box in which the shader finds its surface.
//
// With --stale-instance, the golden knot's structure is built again and the old one destroyed, but the scene is not
// rebuilt. So its instance still holds the old address.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <stdexcept>
#include <string_view>

#include "examples/common/picture.hpp"
#include "examples/path_tracer/structures.hpp"

#include "paths.h"

namespace example {
namespace {

constexpr VkExtent2D kSize{640, 288};
constexpr uint32_t kGroupSide = 16;

// These three are as in paths.comp.
enum class Finish : uint32_t { Matte, Metal, Glass };

struct alignas(16) Object {
  std::array<float, 3> color;
  Finish finish;
  VkDeviceAddress vertices = 0;
  VkDeviceAddress indices = 0;
};

struct Arguments {
  VkDeviceAddress scene;
  VkDeviceAddress objects;
  VkDeviceAddress pixels;
  uint32_t samples;
};

struct Options {
  bool staleInstance = false;
  uint32_t samples = 64;
  std::string path;
};

// An object's place among `objects` is its instance's index.
struct Scene {
  // It stands on the floor at (x, z), turned about the vertical.
  void add(const Structure& shape, const Object& object, float x, float z, float scale, float height, float turn = 0) {
    const float cosine = scale * std::cos(turn);
    const float sine = scale * std::sin(turn);
    instances.push_back({.transform = {{{cosine, 0, sine, x}, {0, scale, 0, height * scale}, {-sine, 0, cosine, z}}},
                         .mask = 0xFF,
                         .accelerationStructureReference = shape.address()});
    objects.push_back(object);
  }

  std::vector<VkAccelerationStructureInstanceKHR> instances;
  std::vector<Object> objects;
};

void paint(Gpu& gpu, const Arguments& arguments) {
  const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                   .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                                   .module = gpu.createShader(kPaths),
                                                   .pName = "main"},
                                         .layout = gpu.createLayout(VK_SHADER_STAGE_COMPUTE_BIT, sizeof arguments)};
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(gpu.device(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
        "vkCreateComputePipelines");
  gpu.setName(VK_OBJECT_TYPE_PIPELINE, gpu.own(pipeline, vkDestroyPipeline), "paths");
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdPushConstants(commands, info.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof arguments, &arguments);
    vkCmdDispatch(commands, kSize.width / kGroupSide, kSize.height / kGroupSide, 1);
  });
}

void tracePaths(const Options& options) {
  Gpu gpu({.rayQueries = true});
  const MeshBuffers floorMesh(gpu, "floor", square());
  const MeshBuffers trefoilMesh(gpu, "trefoil", torusKnot(2, 3, 0.2F, false));
  const MeshBuffers braidMesh(gpu, "braid", torusKnot(3, 4, 0.13F, false));
  const Structure floor(gpu, "floor", floorMesh);
  auto trefoil = std::make_unique<Structure>(gpu, "trefoil", trefoilMesh);
  const Structure braid(gpu, "braid", braidMesh);
  const Structure ball(gpu, "ball", VkAabbPositionsKHR{-1, -1, -1, 1, 1, 1});

  const auto of = [](const MeshBuffers& mesh, Finish finish, std::array<float, 3> color) {
    return Object{color, finish, mesh.vertices, mesh.indices};
  };
  Scene scene;
  scene.add(floor, of(floorMesh, Finish::Matte, {0.62F, 0.6F, 0.56F}), 0, 0, 400, 0);
  scene.add(*trefoil, of(trefoilMesh, Finish::Metal, {1, 0.72F, 0.3F}), 0, 0, 1.3F, 1.02F, 0.3F);
  scene.add(braid, of(braidMesh, Finish::Matte, {0.75F, 0.07F, 0.05F}), -3.1F, -0.8F, 1, 1.04F, 0.6F);
  scene.add(braid, of(braidMesh, Finish::Matte, {0.04F, 0.4F, 0.5F}), 3.1F, -0.8F, 1, 1.04F, -0.6F);
  scene.add(ball, {{0.95F, 0.98F, 1}, Finish::Glass}, 1.65F, 1.6F, 0.6F, 1);
  scene.add(ball, {{0.9F, 0.9F, 0.92F}, Finish::Metal}, -1.7F, 1.6F, 0.5F, 1);
  const Structure top(gpu, "scene", scene.instances);
  if (options.staleInstance) trefoil = std::make_unique<Structure>(gpu, "new trefoil", trefoilMesh);

  const Memory picture = gpu.allocate(sizeof(uint32_t) * kSize.width * kSize.height);
  paint(gpu, {top.address(), upload<Object>(gpu, "objects", scene.objects),
              gpu.createBuffer("picture", picture, 0, picture.bytes.size()).address, options.samples});
  writePng(options.path, kSize, picture.bytes);
}

bool parse(std::span<char*> arguments, Options& options) {
  for (size_t i = 1; i < arguments.size(); ++i) {
    const std::string_view argument = arguments[i];
    if (argument == "--stale-instance") {
      options.staleInstance = true;
    } else if (argument == "--samples" && i + 1 < arguments.size()) {
      options.samples = static_cast<uint32_t>(std::strtoul(arguments[++i], nullptr, 10));
    } else if (argument.starts_with('-') || !options.path.empty()) {
      return false;
    } else {
      options.path = argument;
    }
  }
  constexpr uint32_t kMostSamples = 1 << 16;
  return !options.path.empty() && options.samples != 0 && options.samples <= kMostSamples;
}

}  // namespace
}  // namespace example

int main(int argc, char** argv) try {
  example::Options options;
  if (!example::parse({argv, argv + argc}, options)) {
    std::fputs("usage: scoria-path-tracer [--stale-instance] [--samples 1..65536] FILE.png\n", stderr);
    return 2;
  }
  example::tracePaths(options);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "scoria-path-tracer: %s\n", error.what());
  return 1;
}
