// The example that draws, on its own and under GFXReconstruct.
#include "tests/examples/example_test.hpp"
#include "tests/examples/pictures.hpp"

namespace scoria::tests {
namespace {

// As GFXReconstruct writes them: uncompressed, from the bottom row up.
Pixels readBmp(const std::string& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  const std::string bytes = content.str();
  const auto field = [&](size_t offset, size_t sizeBytes) {
    size_t value = 0;
    bytes.copy(reinterpret_cast<char*>(&value), sizeBytes, offset);
    return value;
  };
  const size_t width = field(18, 4);
  const size_t height = field(22, 4);
  const size_t pixelBytes = field(28, 2) / 8;
  Pixels pixels(width * height);
  for (size_t i = 0; i < pixels.size(); ++i) {
    const size_t stored = (height - 1 - i / width) * width + i % width;
    bytes.copy(reinterpret_cast<char*>(pixels[i].data()), sizeof(Pixel), field(10, 4) + stored * pixelBytes);
  }
  return pixels;
}

class Knots : public ExampleTest {
 protected:
  Knots() : ExampleTest(SCORIA_KNOTS) {}
};

TEST_F(Knots, DrawsThePictureInTheManualWithinTheRules) {
  const Outcome outcome = example("--present knots.png", kValidated);
  EXPECT_EQ(outcome.output, "");
  const Pixels drawn = readPng(pathOf("knots.png"));
  const Pixels shown = readPng(SCORIA_KNOTS_PICTURE);
  ASSERT_EQ(drawn.size(), shown.size());
  // CPUs round differently, which can move an edge across a sample.
  size_t different = 0;
  for (size_t i = 0; i < drawn.size(); ++i) {
    if (!std::ranges::equal(drawn[i], shown[i], [](int a, int b) { return std::abs(a - b) <= 4; })) ++different;
  }
  EXPECT_LT(different, drawn.size() / 200);
}

TEST_F(Knots, AnOpenSeamGetsItsReport) {
  const Outcome outcome = example("--open-seam knots.png");
  ASSERT_EQ(outcome.faults.size(), 1U);
  EXPECT_EQ(outcome.faults[0]["source/text"], "const Vertex vertex = object.vertices.v[index];");
  EXPECT_EQ(outcome.faults[0]["shader/stage"], "vertex");
  EXPECT_THAT(outcome.output, testing::HasSubstr(R"(past the end of buffer "trefoil vertices")"));
  EXPECT_THAT(outcome.output, testing::HasSubstr(R"(on a GPU this would read buffer "trefoil indices")"));
}

TEST_F(Knots, ATraceReplaysToAnIdenticalFrame) {
  if (!canTrace()) GTEST_SKIP() << "GFXReconstruct is not installed";
  EXPECT_THAT(captureTrace("--present knots.png").faults, testing::IsEmpty());
  EXPECT_THAT(replayTrace("--wsi headless --screenshots 1").faults, testing::IsEmpty());
  EXPECT_TRUE(readBmp(pathOf("screenshot_frame_1.bmp")) == readPng(pathOf("knots.png")));
}

}  // namespace
}  // namespace scoria::tests
