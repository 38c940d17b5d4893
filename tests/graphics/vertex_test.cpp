// What reaches a vertex shader: attributes, indices, instances and indirect draws.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

// Each vertex is a point in a row of pixels.
class Vertices : public GraphicsTest {
 protected:
  // Eight pixels, where each vertex gives `value` to pixel `place`.
  std::vector<float> plot(const std::string& place, const std::string& value, Draw draw,
                          const std::string& declarations = "") {
    draw.corners = Corners{};
    draw.vertex = declarations + "layout(location = 0) flat out float value; void main() { gl_PointSize = 1;" +
                  "gl_Position = vec4((" + place + " + 0.5) / 4 - 1, 0, 0, 1); value = " + value + "; }";
    draw.fragment = writes("value", "layout(location = 0) flat in float value;");
    draw.state = [edit = draw.state](State& state) {
      state.assembly.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
      if (edit) edit(state);
    };
    return texels(paint(8, 1, {draw}));
  }

  static void bindAt(VkCommandBuffer commands, uint32_t binding, const Buffer& data, VkDeviceSize offset = 0) {
    vkCmdBindVertexBuffers(commands, binding, 1, &data.handle, &offset);
  }

  // The four components of one attribute.
  std::vector<float> fetch(VkFormat format, const std::string& type, const Words& words) {
    const Buffer data = buffer("attribute", words);
    std::vector<float> values = plot("gl_VertexIndex", "given[gl_VertexIndex]",
                                     {.state =
                                          [=](State& state) {
                                            state.bindings = {{0, 0, VK_VERTEX_INPUT_RATE_VERTEX}};
                                            state.attributes = {{0, 0, format, 0}};
                                          },
                                      .commands =
                                          [&](VkCommandBuffer commands) {
                                            bindAt(commands, 0, data);
                                            vkCmdDraw(commands, 4, 1, 0, 0);
                                          }},
                                     "layout(location = 0) in " + type + " given;");
    values.resize(4);
    return values;
  }
};

TEST_F(Vertices, AttributesAreConvertedAndFilledIn) {
  EXPECT_THAT(fetch(VK_FORMAT_B8G8R8A8_UNORM, "vec4", {0xFF003366}), areNear({0, 0.2, 0.4, 1}));
  EXPECT_THAT(fetch(VK_FORMAT_R16G16_SNORM, "vec4", {0x80007FFF}), areNear({1, -1, 0, 1}));
  EXPECT_THAT(fetch(VK_FORMAT_R16G16_SFLOAT, "vec4", {0xC1003C00}), areNear({1, -2.5, 0, 1}));
  EXPECT_THAT(fetch(VK_FORMAT_R8G8_SINT, "ivec4", {0x07FE}), areNear({-2, 7, 0, 1}));
  EXPECT_THAT(fetch(VK_FORMAT_R32G32B32_UINT, "uvec4", {5, 6, 7}), areNear({5, 6, 7, 1}));
  EXPECT_THAT(fetch(VK_FORMAT_A2B10G10R10_UNORM_PACK32, "vec4", {0x400003FF}), areNear({1, 0, 0, 1 / 3.0F}));
}

TEST_F(Vertices, BindingsStepByVertexOrByInstance) {
  const Buffer numbers = buffer("numbers", counting(32));
  EXPECT_EQ(plot("2 * gl_InstanceIndex + gl_VertexIndex - 3", "100 * ofInstance + ofVertex",
                 {.state =
                      [](State& state) {
                        state.bindings = {{0, 12, VK_VERTEX_INPUT_RATE_VERTEX}, {3, 8, VK_VERTEX_INPUT_RATE_INSTANCE}};
                        state.attributes = {{0, 0, VK_FORMAT_R32_SFLOAT, 4}, {5, 3, VK_FORMAT_R32_SFLOAT, 0}};
                      },
                  .commands =
                      [&](VkCommandBuffer commands) {
                        bindAt(commands, 0, numbers);
                        bindAt(commands, 3, numbers, 4);
                        vkCmdDraw(commands, 2, 3, 1, 1);
                      }},
                 "layout(location = 0) in float ofVertex; layout(location = 5) in float ofInstance;"),
            (Floats{304, 307, 504, 507, 704, 707, 0, 0}));
}

TEST_F(Vertices, TheStrideCanBeSetWhenABufferIsBound) {
  const Buffer numbers = buffer("numbers", counting(32));
  EXPECT_EQ(plot("gl_VertexIndex", "given",
                 {.state =
                      [](State& state) {
                        state.bindings = {{0, 4, VK_VERTEX_INPUT_RATE_VERTEX}};
                        state.attributes = {{0, 0, VK_FORMAT_R32_SFLOAT, 0}};
                        state.dynamic = {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE};
                      },
                  .commands =
                      [&](VkCommandBuffer commands) {
                        const VkDeviceSize offset = 8;
                        const VkDeviceSize stride = 20;
                        vkCmdBindVertexBuffers2(commands, 0, 1, &numbers.handle, &offset, nullptr, &stride);
                        vkCmdDraw(commands, 3, 1, 0, 0);
                      }},
                 "layout(location = 0) in float given;"),
            (Floats{2, 7, 12, 0, 0, 0, 0, 0}));
}

TEST_F(Vertices, IndicesOfBothSizesAreOffset) {
  const Buffer narrow = buffer("narrow", std::vector<uint16_t>{0, 0, 13, 11});
  const Buffer wide = buffer("wide", Words{70'006, 70'007});
  EXPECT_EQ(plot("gl_VertexIndex", "-gl_BaseVertex",
                 {.commands =
                      [&](VkCommandBuffer commands) {
                        vkCmdBindIndexBuffer(commands, narrow.handle, 2, VK_INDEX_TYPE_UINT16);
                        vkCmdDrawIndexed(commands, 2, 1, 1, -10, 0);
                        vkCmdBindIndexBuffer(commands, wide.handle, 0, VK_INDEX_TYPE_UINT32);
                        vkCmdDrawIndexed(commands, 2, 1, 0, -70'000, 0);
                      }}),
            (Floats{0, 10, 0, 10, 0, 0, 70'000, 70'000}));
}

TEST_F(Vertices, TheGreatestIndexRestartsAStrip) {
  const Corners corners{{0, 0}, {0, 1}, {1, 0}, {1, 1}, {2, 0}, {2, 1}, {3, 0}, {3, 1}};
  const Buffer indices = buffer("indices", std::vector<uint16_t>{0, 1, 2, 3, 0xFFFF, 0, 0xFFFF, 4, 5, 6, 7});
  EXPECT_EQ(picture(paint(3, 1,
                          {{.corners = corners,
                            .state =
                                [](State& state) {
                                  state.assembly.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP;
                                  state.assembly.primitiveRestartEnable = VK_TRUE;
                                  state.raster.cullMode = VK_CULL_MODE_FRONT_BIT;
                                },
                            .commands =
                                [&](VkCommandBuffer commands) {
                                  vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT16);
                                  vkCmdDrawIndexed(commands, 11, 1, 0, 0, 0);
                                }}})),
            (Picture{"1.1"}));
}

TEST_F(Vertices, IndirectDrawsHaveTheirOwnParameters) {
  const Buffer draws = buffer("draws", Words{9, 2, 1, 0, 3, 9, 1, 1, 5, 4, 9});
  EXPECT_EQ(plot("gl_VertexIndex", "100 * gl_DrawID + 10 * gl_BaseVertex + gl_BaseInstance",
                 {.commands = [&](VkCommandBuffer commands) { vkCmdDrawIndirect(commands, draws.handle, 4, 2, 20); }}),
            (Floats{3, 3, 0, 0, 0, 154, 0, 0}));
}

TEST_F(Vertices, ABufferCanGiveTheCountOfDraws) {
  const Buffer indices = buffer("indices", Words{0, 1, 2});
  const Buffer draws = buffer("draws", Words{1, 1, 0, 1, 0, 1, 1, 1, 2, 0, 1, 1, 2, 3, 0});
  const Buffer counts = buffer("counts", Words{2, 100});
  const auto drawn = [&](VkDeviceSize countOffset, uint32_t most) {
    return plot("gl_VertexIndex", "gl_DrawID + 1", {.commands = [&](VkCommandBuffer commands) {
                  vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
                  vkCmdDrawIndexedIndirectCount(commands, draws.handle, 0, counts.handle, countOffset, most, 20);
                }});
  };
  EXPECT_EQ(drawn(0, 3), (Floats{0, 1, 0, 2, 0, 0, 0, 0}));
  EXPECT_EQ(drawn(4, 1), (Floats{0, 1, 0, 0, 0, 0, 0, 0}));
}

TEST_F(Vertices, VerticesCanBePulledThroughPointers) {
  const Buffer first = buffer("first", Floats{1, 2, 3});
  const Buffer second = buffer("second", Floats{4, 5, 6});
  const Buffer meshes = buffer("meshes", std::vector{second.address, first.address});
  EXPECT_EQ(plot("4 * gl_InstanceIndex + gl_VertexIndex", "meshes.v[gl_InstanceIndex].v[gl_VertexIndex]",
                 {.push = {meshes}, .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 2, 0, 0); }},
                 R"(layout(buffer_reference) buffer Meshes { Floats v[]; };
                    layout(push_constant) uniform Push { Meshes meshes; };)"),
            (Floats{4, 5, 6, 0, 1, 2, 3, 0}));
}

TEST_F(Vertices, AnAttributeCanBeAPointer) {
  const Buffer shade = buffer("shade", Floats{6});
  const Buffer pointers = buffer("pointers", std::vector<uint64_t>{shade.address});
  const Draw draw{.vertex = passesOn("value = Floats(address).v[0];",
                                     "layout(location = 1) in uint64_t address; layout(location = 0) out float value;"),
                  .fragment = writes("value", "layout(location = 0) in float value;"),
                  .state =
                      [](State& state) {
                        state.bindings.push_back({1, sizeof(uint64_t), VK_VERTEX_INPUT_RATE_INSTANCE});
                        state.attributes.push_back({1, 1, VK_FORMAT_R64_UINT, 0});
                      },
                  .commands =
                      [&](VkCommandBuffer commands) {
                        const VkDeviceSize offset = 0;
                        vkCmdBindVertexBuffers(commands, 1, 1, &pointers.handle, &offset);
                        vkCmdDraw(commands, 3, 1, 0, 0);
                      }};
  EXPECT_EQ(picture(paint(2, 1, {draw})), (Picture{"66"}));
}

TEST_F(Vertices, TheyCanStoreWithoutBeingRasterised) {
  const Buffer squares = buffer("squares", 12);
  const Image image =
      paint(1, 1,
            {{.vertex = passesOn("atomicMax(squares[gl_VertexIndex], gl_VertexIndex * gl_VertexIndex + 1);",
                                 "layout(binding = 0) buffer Squares { int squares[]; };"),
              .bindings = {squares},
              .state = [](State& state) { state.raster.rasterizerDiscardEnable = VK_TRUE; }}});
  EXPECT_EQ(squares.read(), (Words{1, 2, 5}));
  EXPECT_EQ(picture(image), (Picture{"."}));
}

}  // namespace
}  // namespace scoria::tests
