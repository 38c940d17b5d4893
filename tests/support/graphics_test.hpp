// The fixture for tests that draw.
//
//   TEST_F(Example, ShadesItsColumn) {
//     EXPECT_EQ(picture(paint(4, 2, {{.corners = rectangle(1, 0, 3, 1),
//                                     .fragment = writes("floor(gl_FragCoord.x)")}})),
//               (Picture{".12.",
//                        "...."}));
//   }
#pragma once

#include "tests/support/driver_test.hpp"
#include "tests/support/numbers.hpp"
#include "tests/support/painter.hpp"

namespace scoria::tests {

// Rows of characters: a dot for zero, a digit for the whole numbers up to nine, and a question mark for all else.
using Picture = std::vector<std::string>;

// A fragment shader whose colour is `expression`, converted to vec4. It is on line 1, after `declarations`.
std::string writes(const std::string& expression, const std::string& declarations = "");

// A vertex shader that passes on its `position`, and then runs `statements`.
std::string passesOn(const std::string& statements, const std::string& declarations = "");

class GraphicsTest : public DriverTest {
 protected:
  Image target(uint32_t width, uint32_t height, VkFormat format = VK_FORMAT_R32_SFLOAT,
               VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    return attachment(gpu(), {.format = format, .extent = {width, height, 1}, .samples = samples});
  }

  // Runs the draws in one pass, and waits.
  VkResult render(const Pass& pass, const std::vector<Draw>& draws);

  // Renders into a new image of floats, cleared to zero.
  Image paint(uint32_t width, uint32_t height, const std::vector<Draw>& draws);

  // Every texel, layer after layer. Each is `count` numbers.
  template <class T = float>
  std::vector<T> texels(Image image, size_t count = 1, VkImageAspectFlags aspect = 0) {
    if (aspect != 0) image.aspects = aspect;
    const size_t numbers = count * image.extent.width * image.extent.height * image.layers;
    return gpu().download(image, numbers * sizeof(T)).template read<T>();
  }

  // Of an image of floats.
  Picture picture(const Image& image);
};

}  // namespace scoria::tests
