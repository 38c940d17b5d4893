// Draws are put off and carried out in waves. None of that may show.
#include <cmath>
#include <limits>

#include "tests/icd/hardship/hardship.hpp"
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

class Batching : public GraphicsTest {
 protected:
  // Each instance is deeper than the one before it.
  static Draw inOrder(std::function<void(VkCommandBuffer)> commands) {
    return {.vertex = passesOn("gl_Position.z = (gl_InstanceIndex + 1) / 4194304.0;"),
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

  static void expectLittleMemory(const std::function<void()>& work) {
    const auto peakKibibytes = [] {
      rusage usage{};
      getrusage(RUSAGE_SELF, &usage);
      return usage.ru_maxrss;
    };
    const int64_t before = peakKibibytes();
    work();
    if (!testingThisBuild() || kIsSanitized) return;
    EXPECT_LT(peakKibibytes() - before, 140 << 10);
  }
};

TEST_F(Batching, ADrawOfSeveralWavesKeepsItsOrder) {
  EXPECT_EQ(passing([](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 2'200'000, 0, 0); }), 2'200'000);
}

TEST_F(Batching, ThousandsOfDrawsKeepTheirOrder) {
  const auto commands = [](VkCommandBuffer buffer) {
    for (uint32_t instance = 0; instance < 5000; ++instance) vkCmdDraw(buffer, 3, 1, 0, instance);
  };
  EXPECT_EQ(passing(commands), 5000);
}

// Each sliver covers one pixel, but is sorted into all 256 tiles. That would make 200 MB of bins in one wave.
TEST_F(Batching, PrimitivesThatTouchManyTilesKeepTheirOrderInLittleMemory) {
  options.validate = false;
  options.settings["SCORIA_THREADS"] = "2";
  uint32_t half = 1;
  Draw draw = inOrder([&](VkCommandBuffer commands) {
    const VkClearAttachment five{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{5}}}};
    const VkClearRect corner{{{}, {2, 1}}, 0, 1};
    vkCmdDraw(commands, 3, half, 0, 0);
    vkCmdClearAttachments(commands, 1, &five, 1, &corner);
    vkCmdDraw(commands, 3, half, 0, half);
  });
  draw.corners = Corners{{0, 0.25}, {16384, 4096.25}, {0, 1}};
  const Pass pass{.colors = {target(16384, 1)}, .depth = target(16384, 1, VK_FORMAT_D32_SFLOAT), .clearDepth = {0}};
  render(pass, {draw});

  half = 50'000;
  expectLittleMemory([&] { render(pass, {draw}); });
  Floats expected{50'005, 5};
  expected.resize(16384);
  EXPECT_TRUE(texels(pass.first()) == expected) << texels(pass.first())[0];
}

// The lists of all their strips would take 240 MB. Only each draw's last strip has an area.
TEST_F(Batching, ManyDrawsOfManyStripsTakeLittleMemory) {
  options.validate = false;
  options.settings["SCORIA_THREADS"] = "2";
  std::vector<uint16_t> strips;
  for (int strip = 0; strip < 10'000; ++strip) strips.insert(strips.end(), {0, 0, 0, 0xFFFF});
  strips.insert(strips.end(), {0, 1, 2});
  const Buffer indices = buffer("indices", strips);
  Draw draw = inOrder([&](VkCommandBuffer commands) {
    vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT16);
    for (uint32_t instance = 0; instance < 2000; ++instance)
      vkCmdDrawIndexed(commands, strips.size(), 1, 0, 0, instance);
  });
  draw.state = [ordered = draw.state](State& state) {
    ordered(state);
    state.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
    state.assembly.primitiveRestartEnable = VK_TRUE;
  };
  paint(1, 1, {{}});  // starts the compiler
  const Pass pass{.colors = {target(1, 1)}, .depth = target(1, 1, VK_FORMAT_D32_SFLOAT), .clearDepth = {0}};
  expectLittleMemory([&] { render(pass, {draw}); });
  EXPECT_EQ(texels(pass.first()), Floats{2000});
}

// The clears outnumber the chunks of a wave, and each falls between two draws.
TEST_F(Batching, ThousandsOfClearsKeepTheirPlaces) {
  options.validate = false;
  const Draw draw{.state = [](State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE); },
                  .commands =
                      [](VkCommandBuffer commands) {
                        const VkClearAttachment zero{VK_IMAGE_ASPECT_COLOR_BIT};
                        for (int32_t i = 0; i < 4200; ++i) {
                          const VkClearRect pixel{{{i % 70, 0}, {1, 1}}, 0, 1};
                          vkCmdClearAttachments(commands, 1, &zero, 1, &pixel);
                          vkCmdDraw(commands, 3, 1, 0, 0);
                        }
                      }};
  Floats expected;
  for (int draws = 70; draws > 0; --draws) expected.push_back(static_cast<float>(draws));
  EXPECT_EQ(texels(paint(70, 1, {draw})), expected);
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
