// What happens after the fragment shader: depth, stencil, blending, logic operations and formats.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

using Bytes = std::vector<uint8_t>;

class Output : public GraphicsTest {
 protected:
  // One pixel of four floats, after `color` is drawn over `background`.
  Floats blended(const std::string& color, const VkClearColorValue& background, std::function<void(State&)> state) {
    const Pass pass{.colors = {target(1, 1, VK_FORMAT_R32G32B32A32_SFLOAT)}, .clearColor = background};
    render(pass, {{.fragment = writes(color), .state = std::move(state)}});
    return texels(pass.first(), 4);
  }
};

TEST_F(Output, TheNearestWinsInEachDepthFormat) {
  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D32_SFLOAT,
                                VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT_S8_UINT}) {
    const Pass pass{.colors = {target(4, 1)}, .depth = target(4, 1, format)};
    render(pass, {{.corners = rectangle(0, 0, 2, 1, 0.5), .fragment = writes("1")},
                  {.corners = rectangle(1, 0, 4, 1, 0.75), .fragment = writes("2")},
                  {.corners = rectangle(3, 0, 4, 1, 0.25), .fragment = writes("3")}});
    EXPECT_EQ(picture(pass.first()), (Picture{"1123"})) << format;
  }
}

TEST_F(Output, EachComparisonPassesItsOwnSide) {
  const Pass pass{.colors = {target(3, 8)}, .depth = target(3, 8, VK_FORMAT_D32_SFLOAT), .clearDepth = {0.5}};
  render(pass,
         {{.fragment = R"(layout(location = 0) out float color;
                                void main() { color = 1; gl_FragDepth = ceil(gl_FragCoord.x) / 4; })",
           .state = [](State& state) { state.dynamic = {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, VK_DYNAMIC_STATE_SCISSOR}; },
           .commands =
               [](VkCommandBuffer commands) {
                 for (int32_t row = 0; row < 8; ++row) {
                   const VkRect2D scissor{{0, row}, {3, 1}};
                   vkCmdSetScissor(commands, 0, 1, &scissor);
                   vkCmdSetDepthCompareOp(commands, static_cast<VkCompareOp>(row));
                   vkCmdDraw(commands, 3, 1, 0, 0);
                 }
               }}});
  EXPECT_EQ(picture(pass.first()), (Picture{"...", "1..", ".1.", "11.", "..1", "1.1", ".11", "111"}));
}

TEST_F(Output, DepthBiasHasASlopeAConstantAndAClamp) {
  const auto depth = [&](float constant, float slope, float clamp) {
    const Pass pass{.depth = target(1, 1, VK_FORMAT_D16_UNORM)};
    render(pass, {{.corners = Corners{{0, 0, 0}, {4, 0, 1}, {0, 4, 0}}, .fragment = "", .state = [=](State& state) {
                     state.raster.depthBiasEnable = VK_TRUE;
                     state.raster.depthBiasConstantFactor = constant;
                     state.raster.depthBiasSlopeFactor = slope;
                     state.raster.depthBiasClamp = clamp;
                   }}});
    return texels<uint16_t>(pass.depth)[0] / 65535.0;
  };
  EXPECT_NEAR(depth(0, 2, 0), 0.625, 1e-4);
  EXPECT_NEAR(depth(0, 2, 0.125), 0.25, 1e-4);
  // The unit is one or two steps of the format.
  EXPECT_NEAR(depth(4096, 0, 0), 0.125 + 0.09375, 0.032);
}

TEST_F(Output, OneUnitOfBiasIsEnoughWith24Bits) {
  const Pass pass{.colors = {target(200, 1)}, .depth = target(200, 1, VK_FORMAT_X8_D24_UNORM_PACK32)};
  const Corners slope{{0, 0, 0.3}, {400, 0, 0.9}, {0, 4, 0.3}};
  render(pass, {{.corners = slope}, {.corners = slope, .fragment = writes("2"), .state = [](State& state) {
                                       state.raster.depthBiasEnable = VK_TRUE;
                                       state.raster.depthBiasConstantFactor = -1;
                                     }}});
  EXPECT_EQ(texels(pass.first()), Floats(200, 2));
}

TEST_F(Output, StencilTakesTheOperationOfEachOutcomeAndFace) {
  const Pass pass{
      .colors = {target(4, 1)}, .depth = target(4, 1, VK_FORMAT_D32_SFLOAT_S8_UINT), .clearDepth = {0.5, 0x14}};
  const auto stencilled = [](const Corners& corners, uint32_t reference) {
    return Draw{.corners = corners, .state = [=](State& state) {
                  state.depth.stencilTestEnable = VK_TRUE;
                  state.depth.front = {.failOp = VK_STENCIL_OP_REPLACE,
                                       .passOp = VK_STENCIL_OP_INCREMENT_AND_CLAMP,
                                       .depthFailOp = VK_STENCIL_OP_INVERT,
                                       .compareOp = VK_COMPARE_OP_EQUAL,
                                       .compareMask = 0x0F,
                                       .writeMask = 0x3F,
                                       .reference = reference};
                  state.depth.back = {
                      .passOp = VK_STENCIL_OP_DECREMENT_AND_WRAP, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF};
                }};
  };
  render(pass, {stencilled(rectangle(0, 0, 1, 1), 0xF4), stencilled(rectangle(1, 0, 2, 1), 0xC7),
                stencilled(rectangle(2, 0, 3, 1, 0.75), 4), stencilled(rectangle(4, 0, 3, 1), 0)});
  EXPECT_EQ(picture(pass.first()), (Picture{"1..1"}));
  EXPECT_EQ(texels<uint8_t>(pass.depth, 1, VK_IMAGE_ASPECT_STENCIL_BIT), (Bytes{0x15, 0x07, 0x2B, 0x13}));
}

TEST_F(Output, BlendFactorsAndOperationsApplyToColourAndAlphaApart) {
  EXPECT_THAT(
      blended("8, 4, 2, 0.25", {{1, 2, 4, 1}},
              [](State& state) { state.blend(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA); }),
      areNear({2.75, 2.5, 3.5, 0.8125}));
  EXPECT_THAT(blended("8, 4, 2, 0.25", {{1, 2, 4, 1}},
                      [](State& state) {
                        state.blend(VK_BLEND_FACTOR_CONSTANT_COLOR, VK_BLEND_FACTOR_DST_COLOR);
                        state.blends[0].colorBlendOp = VK_BLEND_OP_REVERSE_SUBTRACT;
                        state.blends[0].alphaBlendOp = VK_BLEND_OP_MIN;
                        std::ranges::copy(Floats{0.5, 0.25, 1, 0}, state.blending.blendConstants);
                      }),
              areNear({-3, 3, 14, 0.25}));
}

TEST_F(Output, MaskedChannelsKeepTheirValues) {
  EXPECT_EQ(blended("9", {{1, 2, 3, 4}}, [](State& state) { state.blends[0].colorWriteMask = 0b1010; }),
            (Floats{1, 9, 3, 9}));
}

TEST_F(Output, ASecondSourceCanWeighTheBlend) {
  const Pass pass{.colors = {target(1, 1)}, .clearColor = {{8}}};
  render(pass, {{.fragment = R"(layout(location = 0, index = 0) out vec4 color;
                                layout(location = 0, index = 1) out vec4 weight;
                                void main() { color = vec4(4); weight = vec4(0.25, 0, 0, 0.5); })",
                 .state = [](State& state) { state.blend(VK_BLEND_FACTOR_SRC1_COLOR, VK_BLEND_FACTOR_SRC1_ALPHA); }}});
  EXPECT_EQ(picture(pass.first()), (Picture{"5"}));
}

TEST_F(Output, EachAttachmentHasItsOwnFormatAndBlend) {
  const Pass pass{.colors = {target(1, 1), target(1, 1, VK_FORMAT_R16G16_SINT), target(1, 1)}, .clearColor = {{2}}};
  render(pass, {{.fragment = R"(layout(location = 0) out float plain;
                                layout(location = 1) out ivec2 whole;
                                layout(location = 2) out float added;
                                void main() { plain = added = 3; whole = ivec2(-5, 6); })",
                 .state = [](State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, 2); }}});
  EXPECT_EQ(texels(pass.colors[0]), (Floats{3}));
  EXPECT_EQ(texels<int16_t>(pass.colors[1], 2), (std::vector<int16_t>{-5, 6}));
  EXPECT_EQ(texels(pass.colors[2]), (Floats{5}));
}

TEST_F(Output, NormalisedColoursAreClampedAndPacked) {
  const auto packed = [&](VkFormat format, size_t sizeBytes) {
    const Pass pass{.colors = {target(1, 1, format)}};
    render(pass, {{.fragment = writes("2, 0.33334, -1, 1")}});
    return texels<uint8_t>(pass.first(), sizeBytes);
  };
  EXPECT_EQ(packed(VK_FORMAT_B8G8R8A8_UNORM, 4), (Bytes{0, 85, 255, 255}));
  EXPECT_EQ(packed(VK_FORMAT_R5G6B5_UNORM_PACK16, 2), (Bytes{0xA0, 0xFA}));
  EXPECT_EQ(packed(VK_FORMAT_A2B10G10R10_UNORM_PACK32, 4), (Bytes{0xFF, 0x57, 0x05, 0xC0}));
  EXPECT_EQ(packed(VK_FORMAT_R16_SFLOAT, 2), (Bytes{0x00, 0x40}));
}

TEST_F(Output, OneMinusANegativeColourExceedsOne) {
  const Pass pass{.colors = {target(1, 1, VK_FORMAT_R8_SNORM)}};
  const auto scale = [](State& state) { state.blend(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR); };
  render(pass, {{.fragment = writes("40 / 127.0")}, {.fragment = writes("-0.5"), .state = scale}});
  EXPECT_EQ(texels<int8_t>(pass.first())[0], 60);
}

TEST_F(Output, SrgbIsBlendedAsLight) {
  const Pass pass{.colors = {target(1, 1, VK_FORMAT_R8G8B8A8_SRGB)}, .clearColor = {{0.25, 0, 1, 0.2}}};
  render(pass, {{.fragment = writes("0.25, 0, 1, 0.2"),
                 .state = [](State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE); }}});
  EXPECT_THAT(texels<uint8_t>(pass.first(), 4), testing::ElementsAre(testing::AnyOf(187, 188), 0, 255, 102));
}

TEST_F(Output, LogicOperationsFollowTheirTruthTables) {
  for (const VkLogicOp operation :
       {VK_LOGIC_OP_AND_REVERSE, VK_LOGIC_OP_XOR, VK_LOGIC_OP_NOR, VK_LOGIC_OP_OR_INVERTED}) {
    const Pass pass{.colors = {target(1, 1, VK_FORMAT_R8_UINT)}, .clearColor = {.uint32 = {0x55}}};
    render(pass, {{.fragment = "layout(location = 0) out uint bits; void main() { bits = 0x33; }",
                   .state = [=](State& state) {
                     state.blending.logicOpEnable = VK_TRUE;
                     state.blending.logicOp = operation;
                   }}});
    // With these operands, an operation's result is its own number.
    EXPECT_EQ(texels<uint8_t>(pass.first())[0], operation * 0x11);
  }
}

}  // namespace
}  // namespace scoria::tests
