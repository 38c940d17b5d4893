// What the instances of a draw can choose: the elements that a divisor gives them, and their layer.
#include "tests/icd/commands/command_test.hpp"

namespace scoria::tests {
namespace {

const std::string kVersion = "#version 460\n#extension GL_ARB_shader_viewport_layer_array : require\n";

using Instances = NewCommandTest;

TEST_F(Instances, ShareAnElementByTheirDivisor) {
  const Buffer values = buffer("values", Floats{9, 1, 2, 3, 4});
  for (const auto& [divisor, expected] : {std::pair{1U, "1234"}, {3U, "1112"}, {0U, "1111"}}) {
    const VkVertexInputBindingDivisorDescription description{1, divisor};
    const VkPipelineVertexInputDivisorStateCreateInfo divisors{
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO, nullptr, 1, &description};
    const Draw draw{.corners = rectangle(0, 0, 1, 1),
                    .vertex = passesOn("gl_Position.x += 0.5 * (gl_InstanceIndex - 1); passed = value;",
                                       "layout(location = 1) in float value; layout(location = 0) out float passed;"),
                    .fragment = writes("passed", "layout(location = 0) in float passed;"),
                    .state =
                        [&](State& state) {
                          state.bindings.push_back({1, sizeof(float), VK_VERTEX_INPUT_RATE_INSTANCE});
                          state.attributes.push_back({1, 1, VK_FORMAT_R32_SFLOAT, 0});
                          state.inputChain = &divisors;
                        },
                    .commands =
                        [&](VkCommandBuffer commands) {
                          const VkDeviceSize start = 0;
                          vkCmdBindVertexBuffers(commands, 1, 1, &values.handle, &start);
                          vkCmdDraw(commands, 6, 4, 0, 1);
                        }};
    EXPECT_EQ(picture(paint(4, 1, {draw})), Picture{expected}) << divisor;
  }
}

TEST_F(Instances, GoToTheLayerThatTheyChooseOrNowhere) {
  const Image image = attachment(gpu(), {.extent = {2, 1, 1}, .layers = 4});
  render(
      {.colors = {image}, .edit = [](VkRenderingInfo& info) { info.layerCount = 3; }},
      {{.corners = rectangle(-9, 0, 1, 1),
        .vertex = kVersion + passesOn("gl_Layer = int[](2, 0, 3, -1)[gl_InstanceIndex]; passed = gl_InstanceIndex + 1;",
                                      "layout(location = 0) flat out int passed;"),
        .fragment = kVersion + "#extension GL_EXT_multiview : require\n" +
                    writes("passed + 2 * gl_Layer + gl_ViewIndex", "layout(location = 0) flat in int passed;"),
        .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 6, 4, 0, 0); }}});
  EXPECT_EQ(picture(image), (Picture{"2.", "..", "5.", ".."}));
}

TEST_F(Instances, BlendIntoTexelsOfThreeWords) {
  const Image image = target(67, 3, VK_FORMAT_R32G32B32_SFLOAT);
  render({.colors = {image}, .clearColor = {.float32 = {100, 200, 300}}}, {});
  render({.colors = {image}, .load = VK_ATTACHMENT_LOAD_OP_LOAD},
         {{.fragment = writes("floor(gl_FragCoord.xy), 1, 0"),
           .state = [](State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE); },
           .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 2, 0, 0); }}});
  Floats expected;
  for (int y = 0; y < 3; ++y) {
    for (int x = 0; x < 67; ++x)
      expected.insert(expected.end(), {static_cast<float>(100 + 2 * x), static_cast<float>(200 + 2 * y), 302});
  }
  EXPECT_EQ(texels(image, 3), expected);
}

}  // namespace
}  // namespace scoria::tests
