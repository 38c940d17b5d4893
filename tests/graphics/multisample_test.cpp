// Four samples for each pixel, and their resolves.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

// The standard samples lie at x = 0.375, 0.875, 0.125 and 0.625.
class Multisample : public GraphicsTest {
 protected:
  Image sampledTarget(uint32_t width, VkFormat format = VK_FORMAT_R32_SFLOAT) {
    return target(width, 1, format, VK_SAMPLE_COUNT_4_BIT);
  }

  Floats resolved(uint32_t width, const std::vector<Draw>& draws) {
    const Pass pass{.colors = {sampledTarget(width)}, .resolves = {target(width, 1)}};
    render(pass, draws);
    return texels(pass.resolves[0]);
  }

  // Those of a single pixel, as a later pass reads them.
  Floats samples(const Draw& draw) {
    const Image image = sampledTarget(1);
    render({.colors = {image}}, {draw});
    const VkDescriptorImageInfo source{gpu().sampler(), image.view, VK_IMAGE_LAYOUT_GENERAL};
    return texels(paint(4, 1,
                        {{.fragment = writes("texelFetch(t, ivec2(0), int(gl_FragCoord.x))",
                                             "layout(binding = 0) uniform sampler2DMS t;"),
                          .bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, {source})}}}));
  }

  // `across` runs from zero to one over a single pixel.
  static Draw showing(const std::string& expression, const std::string& qualifier = "") {
    return {.corners = rectangle(0, 0, 1, 1),
            .vertex = passesOn("across = position.x / 2 + 0.5;", "layout(location = 0) out float across;"),
            .fragment = writes(expression, "layout(location = 0) " + qualifier + " in float across;")};
  }
};

TEST_F(Multisample, AnEdgeResolvesToItsCoverage) {
  EXPECT_EQ(resolved(4, {{.corners = rectangle(0.75, 0, 2.5, 1)}}), (Floats{0.25, 1, 0.5, 0}));
}

TEST_F(Multisample, APixelIsShadedOnceAtItsCentre) {
  EXPECT_THAT(samples(showing("across")), areNear({0.5, 0.5, 0.5, 0.5}));
  // A driver may also shade each sample apart.
  EXPECT_THAT(samples({.corners = rectangle(0, -5, 0.5, 9), .fragment = writes("gl_SampleMaskIn[0]")}),
              testing::AnyOf(Floats{5, 0, 5, 0}, Floats{1, 0, 4, 0}));
}

TEST_F(Multisample, AskingForASampleShadesEachOne) {
  const Floats places{0.375, 0.875, 0.125, 0.625};
  EXPECT_THAT(samples(showing("across", "sample")), areNear(places));
  EXPECT_THAT(samples(showing("gl_SamplePosition.x")), areNear(places));
  EXPECT_EQ(samples(showing("gl_SampleID + 10 * gl_SampleMaskIn[0]")), (Floats{10, 21, 42, 83}));

  Draw draw = showing("gl_FragCoord.x");
  draw.state = [](State& state) {
    state.samples.sampleShadingEnable = VK_TRUE;
    state.samples.minSampleShading = 1;
  };
  EXPECT_THAT(samples(draw), areNear(places));
}

TEST_F(Multisample, InputsCanBeInterpolatedElsewhere) {
  EXPECT_NEAR(samples(showing("interpolateAtSample(across, 1)"))[0], 0.875, 1e-4);
  EXPECT_NEAR(samples(showing("interpolateAtOffset(across, vec2(-0.25, 0))"))[0], 0.25, 1e-4);

  Draw sliver = showing("across", "centroid");
  sliver.corners = rectangle(0.75, 0, 1, 1);
  EXPECT_NEAR(samples(sliver)[1], 0.875, 0.125);
}

TEST_F(Multisample, ThePipelineAndTheShaderBothMaskSamples) {
  const VkSampleMask mask = 0b0111;
  EXPECT_EQ(
      samples({.fragment = "layout(location = 0) out float color; void main() { color = 1; gl_SampleMask[0] = 13; }",
               .state = [&](State& state) { state.samples.pSampleMask = &mask; }}),
      (Floats{1, 0, 1, 0}));
}

TEST_F(Multisample, AlphaCanBecomeCoverage) {
  EXPECT_EQ(resolved(3, {{.fragment = writes("1, 1, 1, floor(gl_FragCoord.x) / 2"),
                          .state = [](State& state) { state.samples.alphaToCoverageEnable = VK_TRUE; }}}),
            (Floats{0, 0.5, 1}));
}

TEST_F(Multisample, DepthIsTestedAtEachSample) {
  const Pass pass{.colors = {sampledTarget(1)},
                  .depth = sampledTarget(1, VK_FORMAT_D32_SFLOAT),
                  .resolves = {target(1, 1)},
                  .depthResolve = target(1, 1, VK_FORMAT_D32_SFLOAT),
                  .clearDepth = {0.35}};
  render(pass, {{.corners = Corners{{0, 0, 0}, {2, 0, 1}, {0, 8, 0}}}});
  EXPECT_EQ(texels(pass.resolves[0]), (Floats{0.75}));
  EXPECT_THAT(texels(pass.depthResolve), areNear({0.1875}));
}

}  // namespace
}  // namespace scoria::tests
