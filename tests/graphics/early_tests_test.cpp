// Most fragments are tested before their shader, and the rest by code in it. Both must give the same.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

constexpr uint32_t kSlopeWidth = 77;  // a whole tile, and parts of three
constexpr uint32_t kSlopeHeight = 67;

class EarlyTests : public GraphicsTest {
 protected:
  // Over the whole pass, with depths that no format holds exactly.
  static Draw slope(float left, float right, bool isLate, std::function<void(State&)> state = {}) {
    return {.corners = Corners{{-1.3, -0.7, left}, {170.1, -2.2, right, 3}, {-3.9, 161.7, 0.437, 2}},
            .fragment = std::string("layout(location = 0) out vec4 color; void main() { color = vec4(1);") +
                        (isLate ? "if (gl_FragCoord.x < 0) discard; }" : "}"),
            .state = std::move(state)};
  }
};

TEST_F(EarlyTests, LeaveTheDepthThatALateTestFindsEqual) {
  const Draw first = slope(0.113, 0.871, false, [](State& state) { state.blends[0].colorWriteMask = 0; });
  const Draw second = slope(0.113, 0.871, true, [](State& state) { state.depth.depthCompareOp = VK_COMPARE_OP_EQUAL; });
  for (const std::string& level : hostCpuLevels()) {
    closeGpu();
    options.settings = {{"SCORIA_CPU", level}};
    for (const auto& [format, samples] : {std::pair{VK_FORMAT_D16_UNORM, VK_SAMPLE_COUNT_1_BIT},
                                          {VK_FORMAT_X8_D24_UNORM_PACK32, VK_SAMPLE_COUNT_1_BIT},
                                          {VK_FORMAT_D32_SFLOAT, VK_SAMPLE_COUNT_1_BIT},
                                          {VK_FORMAT_D32_SFLOAT, VK_SAMPLE_COUNT_4_BIT}}) {
      Pass pass{.colors = {target(kSlopeWidth, kSlopeHeight, VK_FORMAT_R32_SFLOAT, samples)},
                .depth = target(kSlopeWidth, kSlopeHeight, format, samples)};
      if (samples != VK_SAMPLE_COUNT_1_BIT) pass.resolves = {target(kSlopeWidth, kSlopeHeight)};
      render(pass, {first, second});
      EXPECT_EQ(texels(pass.resolves.empty() ? pass.first() : pass.resolves[0]), Floats(kSlopeWidth * kSlopeHeight, 1))
          << level << ", format " << format << ", " << samples << " samples";
    }
  }
}

// Two of the pixel's samples are hidden, and the other two show what the shader saw.
TEST_F(EarlyTests, ChangeNeitherTheSampleMaskNorTheCentroidThatAShaderSees) {
  const Draw nearer{.corners = rectangle(0, 0, 0.5, 1), .fragment = writes("0")};
  const auto seen = [&](const std::string& mode, const std::string& statement) {
    const Pass pass{.colors = {target(1, 1, VK_FORMAT_R32_SFLOAT, VK_SAMPLE_COUNT_4_BIT)},
                    .depth = target(1, 1, VK_FORMAT_D16_UNORM, VK_SAMPLE_COUNT_4_BIT),
                    .resolves = {target(1, 1)}};
    render(pass,
           {nearer,
            {.corners = rectangle(-1, -1, 9, 4, 0.5),
             .vertex = passesOn("across = position.x / 2 + 0.5;", "layout(location = 0) out float across;"),
             .fragment = mode + "layout(location = 0) centroid in float across; layout(location = 0) out vec4 color;" +
                         "void main() { color = vec4(gl_SampleMaskIn[0] + across);" + statement + "}"}});
    return 2 * texels(pass.resolves[0])[0];
  };
  for (const std::string& level : hostCpuLevels()) {
    closeGpu();
    options.settings = {{"SCORIA_CPU", level}};
    EXPECT_NEAR(seen("", ""), 15.5, 1e-3) << level;
    EXPECT_NEAR(seen("layout(early_fragment_tests) in;", ""), 15.5, 1e-3) << level;
    EXPECT_NEAR(seen("", "if (across < 0) discard;"), 15.5, 1e-3) << level;
  }
}

// The second layer has the depth that was there before the first.
TEST_F(EarlyTests, DropNothingThatALateWriteLetsPass) {
  Corners layers = rectangle(0, 0, 2, 1, 0.25);
  for (const Corner& corner : rectangle(0, 0, 2, 1, 0.5)) layers.push_back(corner);
  const Pass pass{.colors = {target(2, 1)}, .depth = target(2, 1, VK_FORMAT_D32_SFLOAT), .clearDepth = {0.5}};
  Draw draw = slope(0, 0, true, [](State& state) {
    state.depth.depthCompareOp = VK_COMPARE_OP_NOT_EQUAL;
    state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
  });
  draw.corners = layers;
  render(pass, {draw});
  EXPECT_EQ(picture(pass.first()), (Picture{"22"}));
}

// Along a row, the second slope is out of bounds, then behind the first, and then in front of it.
TEST_F(EarlyTests, TakeTheSameStencilActionsAsLateOnes) {
  const auto stencilAfter = [&](bool isLate) {
    const auto testing = [](VkCompareOp comparison) {
      return [=](State& state) {
        state.depth.depthBoundsTestEnable = state.depth.stencilTestEnable = VK_TRUE;
        state.depth.minDepthBounds = 0.3;
        state.depth.maxDepthBounds = 1;
        state.depth.front = {
            VK_STENCIL_OP_INVERT, VK_STENCIL_OP_INCREMENT_AND_WRAP, VK_STENCIL_OP_REPLACE, comparison, 0xFF, 0x7F, 9};
      };
    };
    const Pass pass{.colors = {target(kSlopeWidth, kSlopeHeight)},
                    .depth = target(kSlopeWidth, kSlopeHeight, VK_FORMAT_D24_UNORM_S8_UINT),
                    .clearDepth = {1, 4}};
    render(pass, {slope(0.2, 0.9, isLate), slope(0.6, 0, isLate, testing(VK_COMPARE_OP_ALWAYS)),
                  slope(0.9, 0.9, isLate, testing(VK_COMPARE_OP_EQUAL))});
    return texels<uint8_t>(pass.depth, 1, VK_IMAGE_ASPECT_STENCIL_BIT);
  };
  const std::vector<uint8_t> late = stencilAfter(true);
  EXPECT_EQ(late[0], 4);
  EXPECT_EQ(late[35], 9);
  EXPECT_EQ(late[kSlopeWidth - 1], 0x7F - 5);
  for (const std::string& level : hostCpuLevels()) {
    closeGpu();
    options.settings = {{"SCORIA_CPU", level}};
    EXPECT_EQ(stencilAfter(false), late) << level;
  }
}

}  // namespace
}  // namespace scoria::tests
