#include "tests/support/graphics_test.hpp"

#include <cmath>
#include <list>

namespace scoria::tests {

std::string writes(const std::string& expression, const std::string& declarations) {
  return declarations + " layout(location = 0) out vec4 color; void main() { color = vec4(" + expression + "); }";
}

std::string passesOn(const std::string& statements, const std::string& declarations) {
  return declarations + " layout(location = 0) in vec4 position; void main() { gl_Position = position; " + statements +
         " }";
}

VkResult GraphicsTest::render(const Pass& pass, const std::vector<Draw>& draws) {
  std::list<Painter> painters;
  for (const Draw& draw : draws) painters.emplace_back(gpu(), pass, draw);
  return gpu().submit([&](VkCommandBuffer commands) {
    pass.record(commands, [&] {
      for (const Painter& painter : painters) painter.record(commands);
    });
  });
}

Image GraphicsTest::paint(uint32_t width, uint32_t height, const std::vector<Draw>& draws) {
  const Image image = target(width, height);
  check(render({.colors = {image}}, draws), "drawing");
  return image;
}

Picture GraphicsTest::picture(const Image& image) {
  Picture rows;
  for (const float value : texels(image)) {
    if (rows.empty() || rows.back().size() == image.extent.width) rows.emplace_back();
    const float whole = std::round(value);
    const bool isDigit = whole >= 0 && whole <= 9 && std::abs(value - whole) < 1e-3F;
    rows.back() += isDigit ? ".123456789"[static_cast<size_t>(whole)] : '?';
  }
  return rows;
}

}  // namespace scoria::tests
