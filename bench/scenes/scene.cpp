#include "bench/scenes/scene.hpp"

#include <algorithm>
#include <cmath>

#include "bench/meters.hpp"

namespace scoria::bench {
namespace {

constexpr uint32_t kCheckedPixelStep = 101;

void checkPicture(const Scene& scene, const uint8_t* pixels) {
  for (uint32_t pixel = 0; pixel < scene.size.width * scene.size.height; pixel += kCheckedPixelStep) {
    const uint32_t x = pixel % scene.size.width;
    const uint32_t y = pixel / scene.size.width;
    const Rgb expected = scene.expected(x + 0.5, y + 0.5);
    for (size_t channel = 0; channel < expected.size(); ++channel) {
      const double wanted = std::clamp(expected[channel], 0.0, 1.0) * 255;
      const uint8_t found = pixels[size_t{pixel} * 4 + channel];
      if (std::abs(found - wanted) <= scene.toleranceSteps) continue;
      throw std::runtime_error("pixel (" + std::to_string(x) + ", " + std::to_string(y) + ") has " +
                               std::to_string(found) + " in channel " + std::to_string(channel) + ", and not " +
                               std::to_string(std::lround(wanted)));
    }
  }
}

Figures measureScene(const tests::GpuOptions& options, Scene (*make)(tests::Gpu&)) {
  tests::Gpu gpu(options);
  const Scene scene = make(gpu);
  const VkExtent3D extent{scene.size.width, scene.size.height, 1};
  tests::Pass pass{.colors = {attachment(gpu, {.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = extent})}};
  if (scene.hasDepth) pass.depth = attachment(gpu, {.format = VK_FORMAT_D32_SFLOAT, .extent = extent});
  const tests::Painter painter(gpu, pass, scene.draw);
  const auto frame = [&] {
    tests::check(
        gpu.submit([&](VkCommandBuffer commands) { pass.record(commands, [&] { painter.record(commands); }); }));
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
  return {scene("small_triangles", smallTriangles), scene("textured_fill", texturedFill),
          scene("blended_overdraw", blendedOverdraw), scene("heavy_fragments", heavyFragments)};
}

}  // namespace scoria::bench
