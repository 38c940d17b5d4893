// Reports of faults in draws.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

const std::string kPointer = "layout(push_constant) uniform Push { Floats data; };";

class DrawFault : public GraphicsTest {
 protected:
  void SetUp() override {
    if (!testingThisBuild()) GTEST_SKIP() << "other drivers report no faults";
    options.validate = false;
  }

  void expectFetchBeyond(const std::string& name) {
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.kind, "out-of-bounds") << fault;
    EXPECT_EQ(fault.access, "load");
    EXPECT_EQ(fault.buffer, name);
  }

  // Two triangles, each of which covers one pixel of a row.
  const Corners pair{{0, 0}, {1.5, 0}, {0, 2}, {1, 0}, {2.5, 0}, {1, 2}};
};

TEST_F(DrawFault, AVertexShadersNamesItsVertexAndInstance) {
  const Buffer data = buffer("heights", 5 * sizeof(float));
  const Image image =
      paint(1, 1,
            {{.vertex = passesOn("\ngl_Position.z = data.v[3 * gl_InstanceIndex + gl_VertexIndex];", kPointer),
              .push = {data},
              .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 2, 0, 0); }}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "out-of-bounds");
  EXPECT_EQ(fault.buffer, "heights");
  EXPECT_EQ(fault["source/file"], "shader.vert");
  EXPECT_EQ(fault.line, 2U);
  EXPECT_EQ(fault["shader/stage"], "vertex");
  EXPECT_EQ(fault["invocation/vertex"], "2");
  EXPECT_EQ(fault["invocation/instance"], "1");
  EXPECT_THAT(fault["text"], testing::AllOf(HasSubstr("vertex 2"), HasSubstr("draw 1")));
  EXPECT_EQ(picture(image), (Picture{"1"}));
}

TEST_F(DrawFault, AFragmentShadersNamesItsPixelAndPrimitive) {
  const Buffer data = buffer("shades", Floats{4});
  const Image image =
      paint(2, 1, {{.corners = pair, .fragment = writes("data.v[int(gl_FragCoord.x)] + 1", kPointer), .push = {data}}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "out-of-bounds");
  EXPECT_EQ(fault["source/file"], "shader.frag");
  EXPECT_EQ(fault["shader/stage"], "fragment");
  EXPECT_EQ(fault["invocation/pixel/0"], "1");
  EXPECT_EQ(fault["invocation/pixel/1"], "0");
  EXPECT_EQ(fault["invocation/primitive"], "1");
  EXPECT_EQ(picture(image), (Picture{"51"}));
}

TEST_F(DrawFault, TheFirstPixelIsNamedWhicheverPrimitiveCameFirst) {
  const Corners leftwards{pair[3], pair[4], pair[5], pair[0], pair[1], pair[2]};
  for (const char* index : {"1", "1 + int(gl_FragCoord.x)"}) {
    paint(2, 1,
          {{.corners = leftwards,
            .fragment = writes(std::string("data.v[") + index + "]", kPointer),
            .push = {buffer(index, Floats{4})}}});
    const Fault fault = onlyFault();
    EXPECT_EQ(fault["invocation/pixel/0"], "0") << index;
    EXPECT_EQ(fault["invocation/primitive"], "1");
  }
}

TEST_F(DrawFault, AStoreThroughAStalePointerIsDropped) {
  const Buffer stale = buffer("stale", 4);
  gpu().destroy(stale);
  const Buffer fresh = buffer("fresh", 4);
  paint(8, 8, {{.fragment = writes("data.v[0] = 1", kPointer), .push = {stale}}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "use-after-free");
  EXPECT_EQ(fault.access, "store");
  EXPECT_EQ(fresh.read(), (Words{0}));
}

TEST_F(DrawFault, HelpersNeitherStoreNorReport) {
  const Buffer data = buffer("one pixel", Floats{2});
  const std::string own = "data.v[int(gl_FragCoord.x) + 2 * int(gl_FragCoord.y)]";
  paint(2, 2,
        {{.corners = rectangle(0, 0, 1, 1),
          .fragment = writes(own + " += 1 + 0 * dFdx(" + own + ") + dFdy(gl_FragCoord.y)", kPointer),
          .push = {data}}});
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  EXPECT_EQ(data.read<float>(), (Floats{4}));
}

TEST_F(DrawFault, DemotedAndDiscardedInvocationsDoNotReport) {
  for (const std::string statement : {"demote", "discard"}) {
    const Buffer data = buffer("one pixel", Floats{2});
    const Image image =
        paint(2, 1,
              {{.fragment = kPointer + "layout(location = 0) out float color; void main() {" +
                            "if (gl_FragCoord.x > 1) " + statement + "; color = data.v[int(gl_FragCoord.x)]; }",
                .push = {data}}});
    EXPECT_THAT(takeFaults(), testing::IsEmpty()) << statement;
    EXPECT_EQ(picture(image), (Picture{"2."}));
  }
}

TEST_F(DrawFault, IndicesBeyondTheirBufferAreReported) {
  const Buffer indices = buffer("indices", Words{0, 1, 2});
  const Image image = paint(2, 1, {{.corners = pair, .commands = [&](VkCommandBuffer commands) {
                                      vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
                                      vkCmdDrawIndexed(commands, 6, 1, 0, 0, 0);
                                    }}});
  expectFetchBeyond("indices");
  EXPECT_EQ(picture(image)[0][1], '.');
}

TEST_F(DrawFault, VerticesBeyondTheirBufferAreReportedUnlessAccessIsRobust) {
  const Draw tooMany{.corners = pair, .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 9, 1, 0, 0); }};
  EXPECT_EQ(picture(paint(2, 1, {tooMany})), (Picture{"11"}));
  expectFetchBeyond("corners");

  closeGpu();
  options.features = [](Features& features) { features.core.robustBufferAccess = VK_TRUE; };
  EXPECT_EQ(picture(paint(2, 1, {tooMany})), (Picture{"11"}));
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
}

TEST_F(DrawFault, IndirectDrawsBeyondTheirBufferAreReported) {
  const Buffer draws = buffer("draws", Words{3, 1, 0, 0});
  const Buffer count = buffer("count", Words{2});
  paint(2, 1, {{.corners = pair, .commands = [&](VkCommandBuffer commands) {
                  vkCmdDrawIndirectCount(commands, draws.handle, 0, count.handle, 0, 2, 16);
                }}});
  expectFetchBeyond("draws");
}

TEST_F(DrawFault, PositionsThatAreNoNumbersHarmNoOtherPrimitive) {
  Corners corners = pair;
  const float infinity = std::numeric_limits<float>::infinity();
  for (const float bad : {infinity, -infinity, std::numeric_limits<float>::quiet_NaN(), 1e38F}) {
    corners.insert(corners.end(),
                   {{bad, 0, 0.9}, {2, 0, 0.9}, {0, bad, 0.9}, {0, 0, 0.9, bad}, {2, 0, bad}, {0, 2, 0.9}});
  }
  const Pass pass{.colors = {target(2, 1)}, .depth = target(2, 1, VK_FORMAT_D32_SFLOAT)};
  EXPECT_EQ(render(pass, {{.corners = corners}}), VK_SUCCESS);
  EXPECT_EQ(picture(pass.first()), (Picture{"11"}));
}

TEST_F(DrawFault, AnEndlessFragmentShaderTimesOut) {
  options.settings["SCORIA_TIMEOUT_MS"] = "1000";  // even on a busy machine, the loop has begun by then
  EXPECT_EQ(render({.colors = {target(2, 2)}},
                   {{.fragment = kPointer + "layout(location = 0) out float color; void main() { color = 0;\n" +
                                 "while (data.v[0] == 0) color += 1; }",
                     .push = {buffer("flag", 4)}}}),
            VK_ERROR_DEVICE_LOST);
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "timeout");
  EXPECT_EQ(fault["shader/stage"], "fragment");
  EXPECT_EQ(fault.line, 2U);
}

TEST_F(DrawFault, TheGreatestCountsTimeOutWithoutAnyLoop) {
  options.settings["SCORIA_TIMEOUT_MS"] = "100";
  EXPECT_EQ(render({.colors = {target(64, 64)}},
                   {{.corners = Corners{},
                     .vertex = R"(void main() {
                                    const uint corner = uint(gl_VertexIndex) % 3;
                                    gl_Position = vec4(corner == 1 ? 3 : -1, corner == 2 ? 3 : -1, 0, 1);
                                  })",
                     .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, ~0U, ~0U, 0, ~0U); }}}),
            VK_ERROR_DEVICE_LOST);
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "timeout");
  EXPECT_EQ(fault["draw"], "1");
}

}  // namespace
}  // namespace scoria::tests
