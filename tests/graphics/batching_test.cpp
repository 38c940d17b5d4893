// Draws are put off and carried out in waves. None of that may show.
#include <cmath>
#include <limits>

#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

class Batching : public GraphicsTest {
 protected:
  // Each instance is deeper than the one before it.
  static Draw inOrder(std::function<void(VkCommandBuffer)> commands) {
    return {.vertex = passesOn("gl_Position.z = (gl_InstanceIndex + 1) / 1048576.0;"),
            .fragment = writes("1"),
            .state =
                [](State& state) {
                  state.depth.depthCompareOp = VK_COMPARE_OP_GREATER;
                  state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
                },
            .commands = std::move(commands)};
  }

  // How many fragments were deeper than all before them.
  float passing(std::function<void(VkCommandBuffer)> commands) {
    options.validate = false;
    const Pass pass{.colors = {target(1, 1)}, .depth = target(1, 1, VK_FORMAT_D32_SFLOAT), .clearDepth = {0}};
    render(pass, {inOrder(std::move(commands))});
    return texels(pass.first())[0];
  }
};

TEST_F(Batching, ADrawOfSeveralWavesKeepsItsOrder) {
  EXPECT_EQ(passing([](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 1'000'000, 0, 0); }), 1'000'000);
}

TEST_F(Batching, ThousandsOfDrawsKeepTheirOrder) {
  const auto commands = [](VkCommandBuffer buffer) {
    for (uint32_t instance = 0; instance < 5000; ++instance) vkCmdDraw(buffer, 3, 1, 0, instance);
  };
  EXPECT_EQ(passing(commands), 5000);
}

TEST_F(Batching, AReportHasTheLabelsOfItsOwnDraw) {
  if (!testingThisBuild()) GTEST_SKIP() << "other drivers report no faults";
  const auto labelled = [&](const char* name, uint32_t instance) {
    return Draw{.vertex = passesOn("gl_Position.z = data.v[gl_InstanceIndex];",
                                   "layout(push_constant) uniform Push { Floats data; };"),
                .push = {buffer(name, Floats{0})},
                .commands = [this, name, instance](VkCommandBuffer commands) {
                  const VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT,
                                                   .pLabelName = name};
                  gpu().function<PFN_vkCmdBeginDebugUtilsLabelEXT>("vkCmdBeginDebugUtilsLabelEXT")(commands, &label);
                  vkCmdDraw(commands, 3, 1, 0, instance);
                  gpu().function<PFN_vkCmdEndDebugUtilsLabelEXT>("vkCmdEndDebugUtilsLabelEXT")(commands);
                }};
  };
  paint(1, 1, {labelled("sky", 0), labelled("trees", 1), labelled("water", 0)});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault["draw"], "2");
  EXPECT_THAT(fault["text"], testing::EndsWith("of draw 2 in \"trees\""));
}

TEST_F(Batching, AbsurdViewportsAndScissorsStayInsideTheImage) {
  if (!testingThisBuild()) GTEST_SKIP() << "the viewports are invalid";
  options.validate = false;
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  std::vector<Draw> draws;
  for (const VkViewport& viewport :
       {VkViewport{-1e30F, -1e30F, 3e30F, 3e30F}, {0, 0, kInfinity, -kInfinity}, {std::nanf(""), 0, 9, 9}, {}}) {
    for (const VkPolygonMode mode : {VK_POLYGON_MODE_FILL, VK_POLYGON_MODE_LINE, VK_POLYGON_MODE_POINT}) {
      draws.push_back({.state = [=](State& state) {
        state.viewport = viewport;
        state.scissor = {{-5, -5}, {UINT32_MAX, UINT32_MAX}};
        state.raster.polygonMode = mode;
        state.raster.lineWidth = 1e9;
      }});
    }
  }
  draws.push_back({.fragment = writes("7")});
  EXPECT_EQ(picture(paint(2, 1, draws)), (Picture{"77"}));
}

}  // namespace

}  // namespace scoria::tests
