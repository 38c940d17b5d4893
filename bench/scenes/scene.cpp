#include "bench/scenes/scene.hpp"

#include <algorithm>
#include <cmath>
#include <list>

#include "bench/meters.hpp"

namespace scoria::bench {
namespace {

constexpr uint32_t kCheckedPixelStep = 101;

void checkPicture(const Scene& scene, const uint8_t* pixels) {
  for (uint32_t pixel = 0; pixel < scene.size.width * scene.size.height; pixel += kCheckedPixelStep) {
    const uint32_t x = pixel % scene.size.width;
    const uint32_t y = pixel / scene.size.width;
    const std::optional<Rgb> expected = scene.expected(x + 0.5, y + 0.5);
    for (size_t channel = 0; expected && channel < expected->size(); ++channel) {
      const double wanted = std::clamp((*expected)[channel], 0.0, 1.0) * 255;
      const uint8_t found = pixels[size_t{pixel} * 4 + channel];
      if (std::abs(found - wanted) <= scene.toleranceSteps) continue;
      throw std::runtime_error("pixel (" + std::to_string(x) + ", " + std::to_string(y) + ") has " +
                               std::to_string(found) + " in channel " + std::to_string(channel) + ", and not " +
                               std::to_string(std::lround(wanted)));
    }
  }
}

// A pass with its pipelines made.
class ReadyPass {
 public:
  ReadyPass(tests::Gpu& gpu, const DrawnPass& drawn) : pass_(drawn.pass) {
    for (const tests::Draw& draw : drawn.draws) painters_.emplace_back(gpu, pass_, draw);
  }

  void record(VkCommandBuffer commands) const {
    pass_.record(commands, [&] {
      for (const tests::Painter& painter : painters_) painter.record(commands);
    });
    const VkMemoryBarrier drawn{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                VK_ACCESS_SHADER_READ_BIT};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, 0, 1,
                         &drawn, 0, nullptr, 0, nullptr);
  }

 private:
  tests::Pass pass_;
  std::list<tests::Painter> painters_;
};

Figures measureScene(const tests::GpuOptions& options, Scene (*make)(tests::Gpu&)) {
  tests::Gpu gpu(options);
  const Scene scene = make(gpu);
  const VkExtent3D extent{scene.size.width, scene.size.height, 1};
  tests::Pass pass{.colors = {attachment(gpu, {.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = extent})}};
  if (scene.hasDepth) pass.depth = attachment(gpu, {.format = VK_FORMAT_D32_SFLOAT, .extent = extent});
  std::list<ReadyPass> passes;
  for (const DrawnPass& earlier : scene.earlierPasses) passes.emplace_back(gpu, earlier);
  passes.emplace_back(gpu, DrawnPass{pass, scene.draws});
  const auto frame = [&] {
    tests::check(gpu.submit([&](VkCommandBuffer commands) {
      for (const ReadyPass& ready : passes) ready.record(commands);
    }));
  };
  frame();  // in which a driver may compile
  const double runMs = bestMilliseconds(frame);

  checkPicture(scene, gpu.download(pass.first(), size_t{extent.width} * extent.height * 4).data<uint8_t>());
  for (const tests::Fault& fault : gpu.takeFaults()) throw std::runtime_error("the driver reported " + fault.json);
  return {{kRunMs, runMs}};
}

}  // namespace

std::vector<Case> sceneCases() {
  const auto scene = [](const std::string& name, Scene (*make)(tests::Gpu&)) {
    return Case{"scene." + name, [=](const tests::GpuOptions& options) { return measureScene(options, make); }};
  };
  return {scene("small_triangles", smallTriangles),   scene("textured_fill", texturedFill),
          scene("blended_overdraw", blendedOverdraw), scene("heavy_fragments", heavyFragments),
          scene("many_meshes", manyMeshes),           scene("many_pipelines", manyPipelines),
          scene("layered_material", layeredMaterial), scene("shadowed_floor", shadowedFloor),
          scene("post_processing", postProcessing)};
}

}  // namespace scoria::bench
