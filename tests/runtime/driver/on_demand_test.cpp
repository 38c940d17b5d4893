// Machine code is made when it is needed, once, and in nobody's time.
#include <atomic>
#include <cstdio>
#include <fstream>
#include <list>
#include <thread>

#include "tests/runtime/driver/code_test.hpp"

namespace scoria::tests {
namespace {

constexpr const char* kStoresConstant = R"(layout(constant_id = 0) const uint value = 0;
                                           layout(push_constant) uniform Push { Uints data; };
                                           void main() { data.v[value] = value; })";

void adds(State& state) { state.blend(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE); }

class OnDemand : public CodeTest {
 protected:
  void cacheInTier(const std::string& tier) { restartWith({{"SCORIA_CACHE", cacheFolder()}, {"SCORIA_TIER", tier}}); }

  // The sum of a texel that is loaded without a declared format, and the same texel through a sampler.
  float loadAndSample(VkFormat format, uint32_t texel) {
    const Image image = imageOf(format, 1, 1, {texel});
    const Buffer sum = buffer("sum", 4);
    run(R"(#version 460
           #extension GL_EXT_shader_image_load_formatted : require
           layout(binding = 0) uniform image2D loaded;
           layout(binding = 1) uniform sampler2D sampled;
           layout(binding = 2) buffer Sum { float sum; };
           void main() { sum = imageLoad(loaded, ivec2(0)).x + texture(sampled, vec2(0.5)).x; })",
        {.bindings = {asStorage(image), asTexture(image), sum}});
    return sum.data<float>()[0];
  }

  float sumOfTaps(uint32_t taps) {
    std::string source = R"(layout(binding = 0) uniform sampler2D t;
                            layout(binding = 1) buffer Sum { float sum; };
                            void main() { sum = 0)";
    for (uint32_t tap = 0; tap < taps; ++tap) source += " + texture(t, vec2(" + std::to_string(tap) + ".5)).x";
    const Buffer sum = buffer("sum", 4);
    const Binding one = asTexture(imageOf(VK_FORMAT_R8G8B8A8_UNORM, 1, 1, {0xFF}));
    EXPECT_EQ(run(source + "; }", {.bindings = {one, sum}}), VK_SUCCESS);
    return sum.data<float>()[0];
  }
};

TEST_P(EachTier, APipelineThatIsNeverUsedCompilesNothing) {
  options.settings["SCORIA_CACHE"] = cacheFolder();
  const Buffer data = buffer("data", Words(3));
  const Kernel unused(gpu(), glsl(kStoresConstant), {.push = {data}, .constants = {{0, 1}}});
  const Kernel used(gpu(), glsl(kStoresConstant), {.push = {data}, .constants = {{0, 2}}});
  const Painter painter(gpu(), {.colors = {target(1, 1)}}, column(0, 1, writes("1"), adds));
  EXPECT_EQ(takeNewCode(), 0U);
  used.run();
  EXPECT_EQ(data.read(), (Words{0, 0, 2}));
  EXPECT_EQ(takeNewCode(), 1U);
}

TEST_P(EachTier, AnInvalidModuleFailsWhenItsPipelineIsMade) {
  const Spirv addsFloatsAsIntegers = assemble(R"(
      OpCapability Shader
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpExecutionMode %main LocalSize 1 1 1
      %void = OpTypeVoid
      %signature = OpTypeFunction %void
      %float = OpTypeFloat 32
      %one = OpConstant %float 1
      %main = OpFunction %void None %signature
      %entry = OpLabel
      %sum = OpIAdd %float %one %one
      OpReturn
      OpFunctionEnd)");
  options.settings["SCORIA_CACHE"] = cacheFolder();
  for (int attempt = 0; attempt < 2; ++attempt) {
    EXPECT_THAT(refusal([&] { const Kernel kernel(gpu(), addsFloatsAsIntegers, {}); }), testing::HasSubstr("IAdd"));
  }
}

TEST_F(OnDemand, PipelinesWithOneKeyShareTheirCode) {
  restartWith({{"SCORIA_DUMP", dumpFolder()}});
  const Buffer data = buffer("data", Words{1});
  const Kernel first(gpu(), glsl(kStoresConstant), {.push = {data}});
  std::filesystem::remove(dumped("remarks.txt").at(0));
  run(kStoresConstant, {.push = {data}});
  EXPECT_EQ(data.read(), Words{0});
  EXPECT_EQ(dumped("remarks.txt"), Paths{});
}

TEST_F(OnDemand, BlendsStridesAndDepthBiasesShareQuickCode) {
  restartWith({{"SCORIA_DUMP", dumpFolder()}, {"SCORIA_TIER", "quick"}});
  const auto biased = [](State& state) {
    adds(state);
    state.raster.depthBiasEnable = VK_TRUE;
    state.raster.depthBiasConstantFactor = 2;
  };
  const auto multiplies = [](State& state) { state.blend(VK_BLEND_FACTOR_DST_COLOR, VK_BLEND_FACTOR_ZERO); };
  const Pass pass{.colors = {target(4, 1)}, .clearColor = {{3}}};
  render(pass, {column(0, 1, writes("2"), adds), column(1, 1, writes("2"), multiplies), column(2, 3, writes("2"), adds),
                column(3, 1, writes("2"), biased)});
  EXPECT_EQ(picture(pass.colors[0]), Picture{"5655"});
  EXPECT_EQ(dumped("remarks.txt").size(), 2U);
  EXPECT_EQ(dumped("routine.ir").size(), 2U);
}

TEST_F(OnDemand, ASecondRunCompilesNothing) {
  const auto runIn = [&](const std::string& tier) {
    cacheInTier(tier);
    EXPECT_EQ(loadAndSample(VK_FORMAT_R8G8B8A8_UNORM, 0xFF), 2);
    EXPECT_EQ(picture(paint(2, 1, {column(1, 2, writes("4"), adds)})), Picture{".4"});
    closeGpu();
    return takeNewCode();
  };
  EXPECT_EQ(runIn("quick"), 6U);  // three shaders, two routines for images and one for colours
  EXPECT_EQ(runIn("quick"), 0U);
  EXPECT_EQ(runIn("best"), 3U);
  EXPECT_EQ(runIn("best"), 0U);
  EXPECT_EQ(runIn("auto"), 0U);
}

TEST_F(OnDemand, TheFormatsThatAShaderHasMetAreCachedWithIt) {
  const auto runWith = [&](VkFormat format, uint32_t one) {
    cacheInTier("best");
    EXPECT_EQ(loadAndSample(format, one), 2);
    return takeNewCode();
  };
  EXPECT_EQ(runWith(VK_FORMAT_R8G8B8A8_UNORM, 0xFF), 3U);  // the shader and two routines
  EXPECT_EQ(runWith(VK_FORMAT_R16G16_SFLOAT, 0x3C00), 3U);
  EXPECT_EQ(runWith(VK_FORMAT_R8G8B8A8_UNORM, 0xFF), 0U);
  EXPECT_EQ(runWith(VK_FORMAT_R16G16_SFLOAT, 0x3C00), 0U);
}

// A routine is compiled in mid-dispatch. Here its dump fails, and the complaint waits for stderr, which holds the
// compile up for longer than the limit however fast the machine is.
TEST_F(OnDemand, CompilingDoesNotCountTowardsTheTimeLimit) {
  using std::chrono::milliseconds;
  constexpr milliseconds kLimit{1000};
  restartWith({{"SCORIA_DUMP", dumpFolder()}});
  EXPECT_EQ(sumOfTaps(1), 1);
  const std::filesystem::path firstStage = dumped("routine.ir").at(0);
  std::filesystem::remove_all(firstStage.parent_path());
  std::filesystem::create_directories(firstStage.parent_path() / "01-llvm.ll");

  restartWith({{"SCORIA_DUMP", dumpFolder()}, {"SCORIA_TIMEOUT_MS", std::to_string(kLimit.count())}});
  gpu();
  std::atomic<bool> isHeld = false;
  const std::jthread holder([&](const std::stop_token& stop) {
    flockfile(stderr);
    isHeld = true;
    isHeld.notify_one();
    while (!std::filesystem::exists(firstStage) && !stop.stop_requested()) std::this_thread::sleep_for(milliseconds(5));
    std::this_thread::sleep_for(kLimit * 1.2);
    isHeld = false;
    funlockfile(stderr);
  });
  isHeld.wait(false);
  EXPECT_EQ(sumOfTaps(128), 128);
  EXPECT_FALSE(isHeld) << "the compile was not held up";
}

TEST_F(OnDemand, ManyLivePipelinesShareAFewMappings) {
  constexpr uint32_t kPipelines = 200;
  const auto executableMappings = [] {
    std::ifstream maps("/proc/self/maps");
    size_t count = 0;
    for (std::string line; std::getline(maps, line);) count += line.find("xp ") != std::string::npos ? 1 : 0;
    return count;
  };
  const Spirv module = glsl(kStoresConstant);
  const Buffer data = buffer("data", Words(kPipelines));
  const size_t before = executableMappings();
  std::list<Kernel> kernels;
  for (uint32_t i = 0; i < kPipelines; ++i) {
    kernels.emplace_back(gpu(), module, Launch{.push = {data}, .constants = {{0, i}}}).run();
    ASSERT_EQ(data.data()[i], i);
  }
  EXPECT_LE(executableMappings(), before + 20);
}

}  // namespace
}  // namespace scoria::tests
