// Crowds of small triangles, which are culled many at a time, and whose quads share the steps of a fragment shader.
#include <algorithm>
#include <random>
#include <span>

#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

constexpr int kCrowdWidth = 128;  // powers of two, so that corners land exactly where they are put
constexpr int kCrowdHeight = 64;

using Triangle = std::span<const Corner, 3>;

double windingOf(const Corner& a, const Corner& b, double x, double y) {
  return (double{b.x} - a.x) * (y - a.y) - (double{b.y} - a.y) * (x - a.x);
}

bool isClockwise(Triangle corners) { return windingOf(corners[0], corners[1], corners[2].x, corners[2].y) > 0; }

// The specification's rule, with top and left edges inside.
bool covers(Triangle corners, double x, double y) {
  if (windingOf(corners[0], corners[1], corners[2].x, corners[2].y) == 0) return false;
  for (size_t i = 0; i < 3; ++i) {
    Corner from = corners[i];
    Corner to = corners[(i + 1) % 3];
    if (!isClockwise(corners)) std::swap(from, to);
    const double side = windingOf(from, to, x, y);
    if (side < 0 || (side == 0 && !(to.y < from.y || (to.y == from.y && to.x > from.x)))) return false;
  }
  return true;
}

class Crowds : public GraphicsTest {
 protected:
  // Mostly of a pixel or two, on a grid of eighths so that many samples lie on edges. Each is near the one before it.
  Crowds() {
    std::minstd_rand random;
    const auto eighths = [&](uint32_t pixels) { return static_cast<float>(random() % (8 * pixels)) / 8; };
    Corner place;
    for (uint32_t triangle = 0; triangle < 1500; ++triangle) {
      if (triangle % 4 == 0) place = {eighths(kCrowdWidth + 2) - 2, eighths(kCrowdHeight + 2) - 2};
      const uint32_t size = triangle % 100 == 0 ? 60 : triangle % 10 == 0 ? 9 : 1 + triangle % 3;
      for (int corner = 0; corner < 3; ++corner) corners.push_back({place.x + eighths(size), place.y + eighths(size)});
    }
  }

  // `combine(value, number, triangle)` gives a sample's new value.
  Floats expected(const std::function<float(float, uint32_t, Triangle)>& combine, double x = 0.5,
                  double y = 0.5) const {
    Floats values(size_t{kCrowdWidth} * kCrowdHeight);
    for (uint32_t number = 0; number < corners.size() / 3; ++number) {
      const Triangle triangle(&corners[3 * number], 3);
      const auto [left, right] = std::minmax({triangle[0].x, triangle[1].x, triangle[2].x});
      for (int row = 0; row < kCrowdHeight; ++row) {
        for (int column = std::max(static_cast<int>(left), 0); column <= std::min<float>(right, kCrowdWidth - 1);
             ++column) {
          float& value = values[row * kCrowdWidth + column];
          if (covers(triangle, column + x, row + y)) value = combine(value, number, triangle);
        }
      }
    }
    return values;
  }

  void atEveryLevel(const std::function<void()>& test) {
    for (const std::string& level : hostCpuLevels()) {
      SCOPED_TRACE(level);
      closeGpu();
      options.settings = {{"SCORIA_CPU", level}};
      test();
    }
  }

  // Each fragment takes the old value from its own, so that both a missing one and a change of order show.
  static void subtract(State& state) {
    state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
    state.blends[0].colorBlendOp = VK_BLEND_OP_SUBTRACT;
  }

  Draw numbered(const std::string& qualifier, const std::string& expression = "number") const {
    return {.corners = corners,
            .vertex = passesOn("number = gl_VertexIndex / 3;", "layout(location = 0) out float number;"),
            .fragment = writes(expression, "layout(location = 0) " + qualifier + " in float number;"),
            .state = subtract};
  }
  static float lessOld(float old, uint32_t number, Triangle /*triangle*/) { return static_cast<float>(number) - old; }

  Corners corners;
};

TEST_F(Crowds, CoverTheirOwnSamplesAndBlendInOrder) {
  const Floats wanted = expected(lessOld);
  atEveryLevel([&] { EXPECT_EQ(texels(paint(kCrowdWidth, kCrowdHeight, {numbered("")})), wanted); });
}

TEST_F(Crowds, AreCutByAScissorThatSplitsQuads) {
  Floats wanted = expected(lessOld);
  for (int pixel = 0; pixel < kCrowdWidth * kCrowdHeight; ++pixel) {
    const int x = pixel % kCrowdWidth;
    const int y = pixel / kCrowdWidth;
    if (x < 3 || x >= 123 || y < 1 || y >= 61) wanted[pixel] = 0;
  }
  Draw draw = numbered("");
  draw.state = [](State& state) {
    subtract(state);
    state.scissor = {{3, 1}, {120, 60}};
  };
  atEveryLevel([&] { EXPECT_EQ(texels(paint(kCrowdWidth, kCrowdHeight, {draw})), wanted); });
}

TEST_F(Crowds, KeepTheirOrderInTheWidestSubgroups) {
  options.settings = {{"SCORIA_SUBGROUP_SIZE", "64"}};
  EXPECT_EQ(texels(paint(kCrowdWidth, kCrowdHeight, {numbered("", "subgroupQuadSwapDiagonal(number)")})),
            expected(lessOld));
}

TEST_F(Crowds, FillTheirSubgroupsOnlyIfTheSizeWasChosen) {
  if (!testingThisBuild()) GTEST_SKIP() << "other drivers may group fragments as they like";
  const auto greatest = [&](const Settings& settings, const std::string& value) {
    closeGpu();
    options.settings = settings;
    Draw draw = numbered("", value);
    draw.state = {};
    return std::ranges::max(texels(paint(kCrowdWidth, kCrowdHeight, {draw})));
  };
  EXPECT_EQ(greatest({}, "gl_SubgroupSize"), 32);
  EXPECT_EQ(greatest({}, "gl_SubgroupInvocationID"), 15);
  EXPECT_EQ(greatest({{"SCORIA_SUBGROUP_SIZE", "32"}}, "gl_SubgroupInvocationID"), 31);
}

TEST_F(Crowds, HaveTheirOwnFlatValues) {
  EXPECT_EQ(texels(paint(kCrowdWidth, kCrowdHeight, {numbered("flat")})), expected(lessOld));
}

TEST_F(Crowds, HaveTheirOwnFacing) {
  EXPECT_EQ(texels(paint(kCrowdWidth, kCrowdHeight, {numbered("", "gl_FrontFacing ? number : 7")})),
            expected([](float old, uint32_t number, Triangle triangle) {
              return lessOld(old, isClockwise(triangle) ? number : 7, triangle);
            }));
}

TEST_F(Crowds, AreCulledByEitherFace) {
  for (const VkCullModeFlags mode : {VK_CULL_MODE_FRONT_BIT, VK_CULL_MODE_BACK_BIT}) {
    Draw draw = numbered("");
    draw.state = [=](State& state) {
      subtract(state);
      state.raster.cullMode = mode;
    };
    EXPECT_EQ(texels(paint(kCrowdWidth, kCrowdHeight, {draw})),
              expected([=](float old, uint32_t number, Triangle triangle) {
                return isClockwise(triangle) == (mode == VK_CULL_MODE_BACK_BIT) ? lessOld(old, number, triangle) : old;
              }));
  }
}

TEST_F(Crowds, BlendInOrderInEachOfFourSamples) {
  Floats wanted(size_t{kCrowdWidth} * kCrowdHeight);
  for (const auto& [x, y] : {std::pair{0.375, 0.125}, {0.875, 0.375}, {0.125, 0.625}, {0.625, 0.875}}) {
    std::ranges::transform(wanted, expected(lessOld, x, y), wanted.begin(),
                           [](float sum, float sample) { return sum + sample / 4; });
  }
  atEveryLevel([&] {
    for (const char* qualifier : {"", "sample"}) {
      const Pass pass{.colors = {target(kCrowdWidth, kCrowdHeight, VK_FORMAT_R32_SFLOAT, VK_SAMPLE_COUNT_4_BIT)},
                      .resolves = {target(kCrowdWidth, kCrowdHeight)}};
      render(pass, {numbered(qualifier)});
      EXPECT_EQ(texels(pass.resolves[0]), wanted) << qualifier;
    }
  });
}

// The indices are multiples of 2049, which all fall in one place of the table of recent vertices.
TEST_F(Crowds, ShareOnlyVerticesThatAreTheSame) {
  Words indices;
  for (uint32_t corner = 0; corner < corners.size(); ++corner) indices.push_back(corner * 2049);
  indices.insert(indices.end(), {0, 0, 2049});
  const Buffer indexBuffer = buffer("indices", indices);
  Draw draw = numbered("");
  draw.corners = Corners{};
  draw.vertex = R"(layout(push_constant) uniform Push { Vec4s corners; };
                   layout(location = 0) out float number;
                   void main() {
                     gl_Position = vec4(corners.v[gl_VertexIndex / 2049].xy / vec2(64, 32) - 1, 0, 1);
                     number = gl_VertexIndex / 2049 / 3;
                   })";
  draw.push = {buffer("corners", corners)};
  draw.commands = [&](VkCommandBuffer commands) {
    vkCmdBindIndexBuffer(commands, indexBuffer.handle, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, indices.size(), 1, 0, 0, 0);
  };
  EXPECT_EQ(texels(paint(kCrowdWidth, kCrowdHeight, {draw})), expected(lessOld));
}

TEST_F(Crowds, FormTheSameSubgroupsOnAnyThreadsAndCpu) {
  if (!testingThisBuild()) GTEST_SKIP() << "other drivers may group fragments as they like";
  const auto sums = [&](const std::string& level, const std::string& threads) {
    closeGpu();
    options.settings = {{"SCORIA_SUBGROUP_SIZE", "16"}, {"SCORIA_CPU", level}, {"SCORIA_THREADS", threads}};
    return texels(paint(kCrowdWidth, kCrowdHeight, {numbered("", "subgroupAdd(int(number))")}));
  };
  const Floats first = sums("native", "1");
  EXPECT_NE(first, expected(lessOld));
  for (const std::string& level : hostCpuLevels()) EXPECT_EQ(sums(level, "3"), first) << level;
}

}  // namespace
}  // namespace scoria::tests
