// Every tier of machine code gives the same results and the same records, and so does a change of tier.
#include <numeric>

#include "tests/runtime/driver/code_test.hpp"

namespace scoria::tests {
namespace {

using Tiers = CodeTest;

// `format` is a layout qualifier with its comma, or nothing. The first statement is on line 1.
std::string withTwoImages(const std::string& format, const std::string& statements, uint32_t width = 8) {
  return "#version 460\n#extension GL_EXT_shader_image_load_formatted : require\n"
         "layout(local_size_x = " +
         std::to_string(width) + ", local_size_y = 8) in; layout(" + format +
         " binding = 0) uniform image2D source; layout(" + format +
         " binding = 1) uniform image2D target;"
         "void main() { ivec2 at = ivec2(gl_GlobalInvocationID);\n#line 1\n" +
         statements + " }";
}

Words rising(size_t count, uint32_t first) {
  Words words(count);
  std::iota(words.begin(), words.end(), first);
  return words;
}

TEST_P(EachTier, CopiesImagesWithAndWithoutADeclaredFormat) {
  for (const char* format : {"", "rgba8,"}) {
    const Image source = imageOf(VK_FORMAT_R8G8B8A8_UNORM, 15, 8, rising(120, 0x80402000));
    const Image copy = imageOf(VK_FORMAT_R8G8B8A8_UNORM, 16, 8, Words(128, 1));
    Words expected;
    for (uint32_t i = 0; i < 128; ++i) expected.push_back(i % 16 == 15 ? 0 : 0x80002040 + ((i - i / 16) << 16));
    {
      const Kernel kernel(gpu(), glsl(withTwoImages(format, "imageStore(target, at, imageLoad(source, at).bgra);")),
                          {.groups = {2}, .bindings = {asStorage(source), asStorage(copy)}});
      for (int pass = 0; pass < 3; ++pass) {  // the later ones have learnt the formats
        kernel.run();
        EXPECT_EQ(texels<uint32_t>(copy), expected) << format;
      }
    }
    EXPECT_EQ(closeAndCountFaults(),
              Texts{"out-of-bounds line 1 at 15,0,0 x24: texel (15, 0) is outside a view of 15x8 texels"});
  }
}

TEST_P(EachTier, OneInstructionMeetsMoreFormatsThanItHasHints) {
  const Spirv module = glsl(withTwoImages("", "imageStore(target, at, imageLoad(source, at));"));
  const std::vector<std::pair<VkFormat, uint32_t>> ones{{VK_FORMAT_R32_SFLOAT, 0x3F800000},
                                                        {VK_FORMAT_R8G8B8A8_UNORM, 0xFF},
                                                        {VK_FORMAT_R16G16_SFLOAT, 0x3C00},
                                                        {VK_FORMAT_R16G16_SNORM, 0x7FFF}};
  const Kernel keeper(gpu(), module, {.bindings = std::vector(2, asStorage(imageOf(VK_FORMAT_R32_SFLOAT, 1, 1, {0})))});
  for (size_t i = 0; i < 2 * ones.size(); ++i) {
    const auto [format, one] = ones[i % ones.size()];
    const Image copy = imageOf(VK_FORMAT_R32_SFLOAT, 8, 8, Words(64));
    run(module, {.bindings = {asStorage(imageOf(format, 8, 8, Words(64, one))), asStorage(copy)}});
    EXPECT_EQ(texels(copy), Floats(64, 1)) << format;
  }
}

// The lowest invocation is in a later row than the first that a thread meets.
TEST_P(EachTier, CountsEveryMissOfAnImageAndNamesTheLowest) {
  for (const char* threads : {"1", "3"}) {
    for (const char* format : {"", "r32f,"}) {
      options.settings["SCORIA_THREADS"] = threads;
      const Binding image = asStorage(imageOf(VK_FORMAT_R32_SFLOAT, 4, 2, Words(8)));
      run(withTwoImages(format, R"(bool misses = at.x >= 9 && at.y >= 8 || at.x >= 5 && at.y >= 11;
                                   if (imageLoad(source, misses ? at : ivec2(0)).x != 0) imageStore(target, at, vec4(1));)"),
          {.groups = {4, 3}, .bindings = {image, image}});
      EXPECT_EQ(closeAndCountFaults(),
                Texts{"out-of-bounds line 2 at 5,11,0 x420: texel (5, 11) is outside a view of 4x2 texels"});
    }
  }
}

TEST_P(EachTier, BlendsMasksAndCombinesColoursFromVerticesOfAnyStride) {
  const std::string fragment = writes("vec4(0x11, 2, 0x33, 4 + data.v[gl_FragCoord.x == 1.5 ? 4 : 0]) / 255",
                                      "layout(push_constant) uniform Push { Uints data; };");
  std::vector<Draw> draws{
      column(0, 1, fragment, [](State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE); }),
      column(
          1, 2, fragment,
          [](State& state) { state.blends[0].colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_A_BIT; }),
      column(2, 3, fragment,
             [](State& state) {
               state.blending.logicOpEnable = VK_TRUE;
               state.blending.logicOp = VK_LOGIC_OP_XOR;
             }),
      column(3, 4, fragment, {})};
  const Buffer data = buffer("data", Words(4));
  for (Draw& draw : draws) draw.push = {data};
  const Image image = target(5, 2, VK_FORMAT_R8G8B8A8_UNORM);
  render({.colors = {image}, .clearColor = {{0x10 / 255.F, 0x20 / 255.F, 0x30 / 255.F, 0x40 / 255.F}}}, draws);
  EXPECT_EQ(texels<uint32_t>(image), (Words{0x44632221, 0x04302011, 0x44032201, 0x04330211, 0x40302010,  //
                                            0x44632221, 0x04302011, 0x44032201, 0x04330211, 0x40302010}));
  EXPECT_EQ(closeAndCountFaults(), Texts{"out-of-bounds line 1 at 1,0 x2"});
}

TEST_F(Tiers, RoundAlike) {
  const std::string fragment = writes("sin(gl_FragCoord.yxyx * vec4(0.3, 0.7, 1.1, 1.3)) * gl_FragCoord.y / 7 + 0.1");
  const auto blends = [](State& state) { state.blend(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR); };
  for (const auto& [format, words] : {std::pair{VK_FORMAT_R32G32B32A32_SFLOAT, 4}, {VK_FORMAT_R8G8B8A8_SRGB, 1}}) {
    std::vector<Words> pictures;
    for (const char* tier : {"quick", "best"}) {
      restartWith({{"SCORIA_TIER", tier}});
      const Image image = target(1, 64, format);
      render({.colors = {image}, .clearColor = {{0.3F, 0.6F, 0.7F, 0.9F}}}, {column(0, 1, fragment, blends)});
      pictures.push_back(texels<uint32_t>(image, words));
    }
    EXPECT_EQ(pictures[0], pictures[1]) << format;
    EXPECT_NE(pictures[0][0], pictures[0][words]) << format;
  }
}

class HotCode : public CodeTest {
 protected:
  HotCode() { options.settings = {{"SCORIA_DUMP", dumpFolder()}}; }

  // Repeats `work` until `shaders` have been compiled in all, and for a while after that.
  void repeatUntilCompiled(size_t shaders, const std::function<void()>& work) {
    constexpr int kMostRuns = 100'000;
    constexpr int kRunsAfterwards = 100;
    for (int i = 0; i < kMostRuns && dumped("remarks.txt").size() < shaders && !HasFailure(); ++i) work();
    for (int i = 0; i < kRunsAfterwards && !HasFailure(); ++i) work();
    EXPECT_GE(dumped("remarks.txt").size(), shaders);
  }
};

TEST_F(HotCode, OfADispatchIsImproved) {
  const Words values = rising(size_t{64} * 64, 0x3F800000);
  const Image copy = imageOf(VK_FORMAT_R32_SFLOAT, 64, 64, Words(values.size()));
  constexpr uint32_t kWidth = 2;  // less than a register on every CPU
  const Kernel kernel(gpu(), glsl(withTwoImages("", "imageStore(target, at, imageLoad(source, at));", kWidth)),
                      {.groups = {64 / kWidth, 8},
                       .bindings = {asStorage(imageOf(VK_FORMAT_R32_SFLOAT, 64, 64, values)), asStorage(copy)}});
  const Buffer zeros = buffer("zeros", Words(values.size()));
  ASSERT_EQ(dumped("remarks.txt").size(), 1U);
  repeatUntilCompiled(3, [&] {  // by rows, in both tiers
    gpu().upload(copy, zeros, copy.wholeLevel(0));
    kernel.run();
    EXPECT_EQ(texels<uint32_t>(copy), values);
  });
}

TEST_F(HotCode, OfADrawIsImproved) {
  const Pass pass{.colors = {target(64, 64)}, .clearColor = {{3}}};
  const Painter painter(gpu(), pass, {.fragment = padded(writes("2")), .state = [](State& state) {
                                        state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
                                      }});
  constexpr int kDraws = 20;
  repeatUntilCompiled(dumped("remarks.txt").size() + 1, [&] {
    gpu().submit([&](VkCommandBuffer commands) {
      pass.record(commands, [&] {
        for (int i = 0; i < kDraws; ++i) painter.record(commands);
      });
    });
    EXPECT_EQ(texels(pass.colors[0]), Floats(size_t{64} * 64, 3 + 2 * kDraws));
  });
}

}  // namespace
}  // namespace scoria::tests
