// Which pixels a primitive covers: the fill rule, topologies, culling, clipping, lines and points.
#include <cmath>
#include <random>

#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

class Coverage : public GraphicsTest {
 protected:
  static void adding(State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE); }

  static auto as(VkPrimitiveTopology topology) {
    return [=](State& state) { state.assembly.topology = topology; };
  }

  // Each primitive has the number of its provoking vertex, plus one.
  static Draw numbered(const Corners& corners, VkPrimitiveTopology topology) {
    return {.corners = corners,
            .vertex = passesOn("number = gl_VertexIndex + 1;", "layout(location = 0) flat out int number;"),
            .fragment = writes("number", "layout(location = 0) flat in int number;"),
            .state = as(topology)};
  }
};

TEST_F(Coverage, CentresOnTopAndLeftEdgesAreInside) {
  EXPECT_EQ(picture(paint(4, 4, {{.corners = rectangle(0.5, 1.5, 2.5, 3.5)}})),
            (Picture{"....", "11..", "11..", "...."}));
  EXPECT_EQ(picture(paint(3, 3, {{.corners = Corners{{0, 0}, {3, 0}, {0, 3}}}})), (Picture{"11.", "1..", "..."}));
}

TEST_F(Coverage, AMeshCoversEachPixelOnce) {
  // Half of the corners are on pixels' centres, and the outer ones are beyond the viewport.
  constexpr int kCells = 24;
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same mesh each time
  Corners grid;
  for (int i = 0; i < (kCells + 1) * (kCells + 1); ++i) {
    const auto place = [&](int cell) {
      const auto steps = static_cast<float>(i % 2 == 0 ? random() % 2 * 1000 : random() % 2000);
      return static_cast<float>(cell) * 12 - 9.5F + steps / 1000;
    };
    grid.push_back({place(i % (kCells + 1)), place(i / (kCells + 1)), 0.5, static_cast<float>(1 << random() % 3)});
  }
  Corners corners;
  for (int cell = 0; cell < kCells * kCells; ++cell) {
    for (const int step : {0, 1, kCells + 1, 1, kCells + 2, kCells + 1}) {
      corners.push_back(grid[cell + cell / kCells + step]);
    }
  }
  const std::vector<float> counts = texels(paint(256, 256, {{.corners = corners, .state = adding}}));
  EXPECT_EQ(std::ranges::count(counts, 1), 256 * 256);
}

TEST_F(Coverage, HugeTrianglesStillMeetExactly) {
  const std::vector<float> counts =
      texels(paint(67, 131, {{.corners = rectangle(-1e6, -1e6, 1e6, 1e6), .state = adding}}));
  EXPECT_EQ(std::ranges::count(counts, 1), 67 * 131);
}

TEST_F(Coverage, TrianglesWithoutAreaOrPlaceDrawNothing) {
  const Corners corners{{0, 0},       {2, 2},        {4, 4},        {0, 0, 0, 0}, {4, 0, 0, 0},
                        {0, 4, 0, 0}, {0, 0, 0, -1}, {4, 0, 0, -1}, {0, 4, 0, -1}};
  EXPECT_THAT(texels(paint(4, 4, {{.corners = corners}})), testing::Each(0));
}

TEST_F(Coverage, StripsAndFansHaveTheirOwnProvokingVertices) {
  EXPECT_EQ(
      picture(paint(
          4, 2, {numbered({{0, 0}, {0, 2}, {2, 0}, {2, 2}, {4, 0}, {4, 2}}, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP)})),
      (Picture{"1234", "2244"}));
  EXPECT_EQ(picture(paint(3, 3, {numbered({{0, 0}, {3, 0}, {3, 3}, {0, 3}}, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN)})),
            (Picture{"222", "322", "332"}));
}

TEST_F(Coverage, LinesJoinTheirVertices) {
  const Corners corners{{0, 0.5}, {3, 0.5}, {3.5, 1}, {3.5, 3}};
  EXPECT_EQ(picture(paint(4, 3, {numbered(corners, VK_PRIMITIVE_TOPOLOGY_LINE_LIST)})),
            (Picture{"111.", "...3", "...3"}));
  EXPECT_EQ(picture(paint(4, 1, {numbered({{0, 0.5}, {2, 0.5}, {4, 0.5}}, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP)})),
            (Picture{"1122"}));
}

TEST_F(Coverage, ALineThatGrazesTheCornersOfTilesIsWhole) {
  for (const float shift : {-1.0F, 1.0F}) {
    const std::vector<float> covered = texels(paint(
        200, 200,
        {{.corners = Corners{{2 + shift, 2}, {198 + shift, 198}}, .state = as(VK_PRIMITIVE_TOPOLOGY_LINE_LIST)}}));
    for (int row = 2; row < 198; ++row) ASSERT_EQ(covered[row * 201 + static_cast<int>(shift)], 1) << row;
    EXPECT_EQ(std::ranges::count(covered, 1), 196);
  }
}

TEST_F(Coverage, LinesCanBeWide) {
  EXPECT_EQ(picture(paint(4, 5,
                          {{.corners = Corners{{1, 2.5}, {3, 2.5}},
                            .state =
                                [](State& state) {
                                  state.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
                                  state.raster.lineWidth = 3;
                                }}})),
            (Picture{"....", ".11.", ".11.", ".11.", "...."}));
}

TEST_F(Coverage, WideLinesEndAtTheViewport) {
  const auto state = [](State& given) {
    given.assembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    given.raster.lineWidth = 20;
    given.viewport.height = 2;
  };
  EXPECT_EQ(picture(paint(2, 4, {{.corners = Corners{{0, 2}, {2, 2}}, .state = state}})),
            (Picture{"11", "11", "..", ".."}));
}

TEST_F(Coverage, PointsHaveASizeAndCoordinatesOfTheirOwn) {
  EXPECT_EQ(picture(paint(5, 3,
                          {{.corners = Corners{{0.5, 2.5}, {3, 1}},
                            .vertex = passesOn("gl_PointSize = gl_VertexIndex + 1;"),
                            .fragment = writes("gl_PointCoord.x * 2 + gl_PointCoord.y * 6"),
                            .state = as(VK_PRIMITIVE_TOPOLOGY_POINT_LIST)}})),
            (Picture{"..23.", "..56.", "4...."}));
}

TEST_F(Coverage, PointSizesAreClampedToWhatTheDeviceHas) {
  const auto width = [&](float size) {
    return std::ranges::count(
        texels(
            paint(300, 1,
                  {{.corners = Corners{{150.25, 0.5}},
                    .vertex = passesOn("gl_PointSize = size;", "layout(push_constant) uniform Push { float size; };"),
                    .push = {size},
                    .state = as(VK_PRIMITIVE_TOPOLOGY_POINT_LIST)}})),
        1);
  };
  if (!testingThisBuild()) GTEST_SKIP() << "other drivers have other limits";
  EXPECT_EQ(width(INFINITY), 256);
  EXPECT_EQ(width(-3), 1);
  EXPECT_EQ(width(NAN), 1);
}

TEST_F(Coverage, PolygonsCanBeDrawnAsTheirEdgesOrCorners) {
  const auto outline = [&](VkPolygonMode mode) {
    return picture(paint(7, 7, {{.corners = Corners{{0.5, 0.5}, {6.5, 0.5}, {0.5, 6.5}}, .state = [=](State& state) {
                                   state.raster.polygonMode = mode;
                                 }}}));
  };
  EXPECT_EQ(outline(VK_POLYGON_MODE_POINT),
            (Picture{"1.....1", ".......", ".......", ".......", ".......", ".......", "1......"}));
  const Picture edges = outline(VK_POLYGON_MODE_LINE);
  EXPECT_EQ(edges[0].substr(1, 5), "11111");
  EXPECT_EQ(edges[2], "1...1..");
}

TEST_F(Coverage, WindingDecidesFacingAndCulling) {
  Corners corners = rectangle(1, 0, 2, 1);
  std::ranges::reverse(corners);
  std::ranges::copy(rectangle(0, 0, 1, 1), std::back_inserter(corners));
  const auto faces = [&](VkFrontFace front, VkCullModeFlags culled) {
    return picture(
        paint(2, 1, {{.corners = corners, .fragment = writes("gl_FrontFacing ? 1 : 2"), .state = [=](State& state) {
                        state.raster.frontFace = front;
                        state.raster.cullMode = culled;
                      }}}))[0];
  };
  EXPECT_EQ(faces(VK_FRONT_FACE_CLOCKWISE, VK_CULL_MODE_NONE), "12");
  EXPECT_EQ(faces(VK_FRONT_FACE_COUNTER_CLOCKWISE, VK_CULL_MODE_BACK_BIT), ".1");
  EXPECT_EQ(faces(VK_FRONT_FACE_CLOCKWISE, VK_CULL_MODE_FRONT_BIT), ".2");
  EXPECT_EQ(faces(VK_FRONT_FACE_CLOCKWISE, VK_CULL_MODE_FRONT_AND_BACK), "..");
}

TEST_F(Coverage, TheViewportAndTheScissorBothConfineATriangle) {
  EXPECT_EQ(picture(paint(5, 3,
                          {{.state =
                                [](State& state) {
                                  state.viewport = {1, 0, 3, 2, 0, 1};
                                  state.scissor = {{2, 0}, {100, 100}};
                                }}})),
            (Picture{"..11.", "..11.", "....."}));
}

TEST_F(Coverage, ANegativeHeightFlipsThePictureAndTheFacing) {
  EXPECT_EQ(picture(paint(1, 3,
                          {{.corners = rectangle(0, 0, 1, 1),
                            .fragment = writes("gl_FrontFacing ? 1 : 2"),
                            .state = [](State& state) { state.viewport = {0, 3, 1, -3, 0, 1}; }}})),
            (Picture{".", ".", "2"}));
}

TEST_F(Coverage, DepthIsClippedOrClamped) {
  Draw ramp{.corners = Corners{{0, 0, -1}, {12, 0, 5}, {0, 2, -1}}, .fragment = writes("1")};
  EXPECT_EQ(picture(paint(6, 1, {ramp})), (Picture{"..11.."}));

  const Pass pass{.depth = target(6, 1, VK_FORMAT_D32_SFLOAT)};
  ramp.fragment = "";
  ramp.state = [](State& state) {
    state.raster.depthClampEnable = VK_TRUE;
    state.viewport.minDepth = 0.25;
    state.viewport.maxDepth = 0.75;
  };
  render(pass, {ramp});
  EXPECT_THAT(texels(pass.depth), areNear({0.25, 0.25, 0.375, 0.625, 0.75, 0.75}));
}

TEST_F(Coverage, ATriangleThatPassesBehindTheEyeKeepsItsFront) {
  // A floor that runs from behind the eye to half way between the horizon and the bottom of the picture.
  EXPECT_EQ(picture(paint(2, 8,
                          {{.corners = Corners{},
                            .vertex = R"(const vec2 floor[] = {{-100, 2}, {100, 2}, {0, -5}};
                                         void main() {
                                           const vec2 p = floor[gl_VertexIndex];
                                           gl_Position = vec4(p.x, 1, p.y - 0.1, p.y);
                                         })",
                            .commands = [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 1, 0, 0); }}})),
            (Picture{"..", "..", "..", "..", "..", "..", "11", "11"}));
}

TEST_F(Coverage, ClipDistancesCutAndReachTheFragmentShader) {
  EXPECT_EQ(picture(paint(4, 2,
                          {{.vertex = passesOn("gl_ClipDistance[0] = position.x; gl_ClipDistance[1] = -position.y;"),
                            .fragment = writes("gl_ClipDistance[0] * 4")}})),
            (Picture{"..13", "...."}));
}

TEST_F(Coverage, CullDistancesDropOnlyWholePrimitives) {
  const Corners corners{{0, 0}, {2, 0}, {0, 2}, {1, 0}, {3, 0}, {1, 2}};
  EXPECT_EQ(
      picture(paint(2, 1, {{.corners = corners, .vertex = passesOn("gl_CullDistance[0] = gl_VertexIndex - 4.5;")}})),
      (Picture{".1"}));
}

TEST_F(Coverage, AnyNumberOfThreadsGivesTheSameImage) {
  std::minstd_rand random(2);  // NOLINT(cert-msc32-c,cert-msc51-cpp): the same triangles each time
  const auto upTo = [&](float most) { return std::uniform_real_distribution(0.0F, most)(random); };
  Corners corners;
  for (int triangle = 0; triangle < 6000; ++triangle) {
    const Corner centre{upTo(300), upTo(200)};
    const float side = triangle % 100 == 0 ? 300 : 20;
    for (int i = 0; i < 3; ++i) {
      corners.push_back({centre.x + upTo(side) - side / 2, centre.y + upTo(side) - side / 2, upTo(1), 1 + upTo(2)});
    }
  }
  // This blend does not commute, so every pixel depends on the order of its triangles.
  const Draw draw{.corners = corners,
                  .vertex = passesOn("shade = gl_VertexIndex;", "layout(location = 0) out float shade;"),
                  .fragment = writes("shade + dFdx(shade), 0, 0, 0.25", "layout(location = 0) in float shade;"),
                  .state = [](State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA); }};
  std::vector<std::vector<float>> images;
  for (const char* threads : {"1", "2", "7"}) {
    closeGpu();
    options.settings["SCORIA_THREADS"] = threads;
    images.push_back(texels(paint(300, 200, {draw})));
  }
  EXPECT_LT(std::ranges::count(images[0], 0), 100);
  EXPECT_TRUE(images[1] == images[0]);
  EXPECT_TRUE(images[2] == images[0]);
}

}  // namespace
}  // namespace scoria::tests
