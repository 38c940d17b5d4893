// What a fragment shader sees and does: interpolation, derivatives, sampling, discarding and stores.
#include "tests/support/graphics_test.hpp"

namespace scoria::tests {
namespace {

class Fragments : public GraphicsTest {
 protected:
  // Each level is all one more than its number.
  Binding levels(const VkSamplerCreateInfo& sampler) {
    const Image image = gpu().image({.extent = {16, 16, 1}, .levels = 5});
    for (uint32_t level = 0; level < image.levels; ++level) {
      gpu().upload(image, buffer("texels", Floats(256, static_cast<float>(level + 1))), image.wholeLevel(level));
    }
    return Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                             {{gpu().sampler(sampler), gpu().view(image), VK_IMAGE_LAYOUT_GENERAL}});
  }

  // `p` advances by one texel of the first level for each pixel.
  float sampled(const std::string& expression, const VkSamplerCreateInfo& sampler = {}) {
    const std::string declarations = "layout(binding = 0) uniform sampler2D t;\n#define p (gl_FragCoord.xy / 16)\n";
    return texels(paint(1, 1, {{.fragment = writes(expression, declarations), .bindings = {levels(sampler)}}}))[0];
  }
};

TEST_F(Fragments, InterpolationIsInPerspectiveUnlessDeclinedOrFlat) {
  const auto row = [&](const std::string& qualifier) {
    return texels(paint(2, 1,
                        {{.corners = Corners{{0, 0}, {4, 0, 0, 3}, {0, 4}},
                          .vertex = passesOn("value = gl_VertexIndex == 1 ? 9 : 1;",
                                             "layout(location = 0) " + qualifier + " out float value;"),
                          .fragment = writes("value", "layout(location = 0) " + qualifier + " in float value;")}}));
  };
  EXPECT_THAT(row("noperspective"), areNear({2, 4}));
  EXPECT_THAT(row("smooth"), areNear({1 + 8 / 22.0F, 1 + 8 / 6.0F}));
  EXPECT_THAT(row("flat"), areNear({1, 1}));
}

TEST_F(Fragments, TheirCoordinatesIncludeDepthAndTheReciprocalOfW) {
  const Pass pass{.colors = {target(2, 1, VK_FORMAT_R32G32B32A32_SFLOAT)}};
  render(pass, {{.corners = Corners{{0, 0, 0, 4}, {4, 0, 1, 4}, {0, 4, 0, 4}}, .fragment = writes("gl_FragCoord")}});
  EXPECT_THAT(texels(pass.first(), 4), areNear({0.5, 0.5, 0.125, 0.25, 1.5, 0.5, 0.375, 0.25}));
}

TEST_F(Fragments, BlocksArraysMatricesAndComponentsFindTheirLocations) {
  const auto interface = [](const std::string& way) {
    return "layout(location = 1) " + way + " Block { vec2 pair[2]; mat2 square; } block;" +
           "layout(location = 7, component = 2) flat " + way + " int late;" +  //
           "layout(location = 7, component = 0) flat " + way + " ivec2 early;";
  };
  const Pass pass{.colors = {target(1, 1, VK_FORMAT_R32G32B32A32_SFLOAT)}};
  render(pass, {{.vertex = passesOn("for (int i = 0; i < position.w + 1; ++i) block.pair[i] = vec2(1, 2) + 2 * i;"
                                    "block.square = mat2(5, 6, 7, 8); early = ivec2(9, 10); late = 11;",
                                    interface("out")),
                 .fragment = writes("block.pair[early.x - 8].x, block.square[1].y, early.y, late", interface("in"))}});
  EXPECT_THAT(texels(pass.first(), 4), areNear({3, 8, 10, 11}));
}

TEST_F(Fragments, DerivativesUseHelpersBeyondTheEdge) {
  const Pass pass{.colors = {target(2, 2, VK_FORMAT_R32G32B32A32_SFLOAT)}};
  render(
      pass,
      {{.corners = rectangle(1, 1, 2, 2),
        .fragment = writes("dFdxFine(p.x * p.y), dFdyFine(p.x * p.x * p.y), dFdxCoarse(3 * p.x), fwidth(p.x - 4 * p.y)",
                           "#define p gl_FragCoord\n")}});
  const Floats values = texels(pass.first(), 4);
  EXPECT_THAT(Floats(values.begin() + 12, values.end()), areNear({1.5, 2.25, 3, 5}));
}

TEST_F(Fragments, HelpersLoadThroughPointersToo) {
  const Buffer heights = buffer("heights", Floats{2, 9});
  EXPECT_EQ(picture(paint(2, 2,
                          {{.corners = rectangle(0, 0, 1, 1),
                            .fragment = writes("dFdx(heights.v[int(gl_FragCoord.x)])",
                                               "layout(push_constant) uniform Push { Floats heights; };"),
                            .push = {heights}}})),
            (Picture{"7.", ".."}));
}

TEST_F(Fragments, TheLevelOfDetailFollowsTheCoordinates) {
  EXPECT_EQ(sampled("texture(t, p)"), 1);
  EXPECT_EQ(sampled("texture(t, p * vec2(1, 4))"), 3);
  EXPECT_EQ(sampled("texture(t, p * 2, 2)"), 4);
  EXPECT_EQ(sampled("textureProj(t, vec3(p, 0.5))"), 2);
  EXPECT_EQ(sampled("texture(t, p * 8)", {.maxLod = 1}), 2);
  EXPECT_NEAR(sampled("texture(t, p * 2)", {.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .mipLodBias = 0.5}), 2.5, 0.1);
  EXPECT_NEAR(sampled("textureQueryLod(t, p * 64).y"), 6, 0.01);
}

TEST_F(Fragments, AnisotropyKeepsAStretchedTextureSharp) {
  const VkSamplerCreateInfo sampler{
      .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR, .anisotropyEnable = VK_TRUE, .maxAnisotropy = 8};
  EXPECT_NEAR(sampled("texture(t, p * vec2(8, 1))", sampler), 1, 0.1);
}

TEST_F(Fragments, DiscardedOnesWriteNeitherColourNorDepth) {
  const Pass pass{.colors = {target(3, 1)}, .depth = target(3, 1, VK_FORMAT_D32_SFLOAT)};
  render(pass, {{.fragment = R"(layout(location = 0) out float color;
                                void main() { color = 5; if (int(gl_FragCoord.x) == 1) discard; })"}});
  EXPECT_EQ(picture(pass.first()), (Picture{"5.5"}));
  EXPECT_EQ(picture(pass.depth), (Picture{".1."}));
}

TEST_F(Fragments, DemotedOnesStillFeedDerivativesButDoNotStore) {
  const Buffer stores = buffer("stores", 8);
  EXPECT_EQ(picture(paint(2, 1,
                          {{.fragment = R"(layout(binding = 0) buffer Stores { uint stores[]; };
                                           layout(location = 0) out float color;
                                           void main() {
                                             if (gl_FragCoord.x > 1) demote;
                                             stores[int(gl_FragCoord.x)] = 1;
                                             color = dFdxFine(helperInvocationEXT() ? 6.0 : 2.0);
                                           })",
                            .bindings = {stores}}})),
            (Picture{"4."}));
  EXPECT_EQ(stores.read(), (Words{1, 0}));
}

TEST_F(Fragments, EachCoveredPixelRunsAtomicsOnceAndHelpersNever) {
  const Buffer count = buffer("count", 4);
  paint(100, 100,
        {{.corners = rectangle(1, 3, 98, 76),
          .fragment = writes("atomicAdd(count.v[0], 1)", "layout(push_constant) uniform Push { Uints count; };"),
          .push = {count}}});
  EXPECT_EQ(count.read(), (Words{97 * 73}));
}

TEST_F(Fragments, HiddenOnesStoreUnlessTheyAskForEarlyTests) {
  const auto runs = [&](const std::string& mode) {
    const Buffer count = buffer("count", 4);
    render(
        {.depth = target(2, 2, VK_FORMAT_D16_UNORM), .clearDepth = {0.5}},
        {{.corners = Corners{{0, 0, 0}, {4, 0, 2}, {0, 4, 0}},
          .fragment = mode + "layout(binding = 0) buffer Count { uint count; }; void main() { atomicAdd(count, 1); }",
          .bindings = {count}}});
    return count.data()[0];
  };
  EXPECT_EQ(runs(""), 4U);
  EXPECT_EQ(runs("layout(early_fragment_tests) in;"), 2U);
}

TEST_F(Fragments, APassNeedsNoAttachments) {
  const Image canvas = gpu().image({.extent = {3, 1, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const VkDescriptorImageInfo storage{VK_NULL_HANDLE, gpu().view(canvas), VK_IMAGE_LAYOUT_GENERAL};
  render({.depth = {.extent = canvas.extent}},
         {{.fragment = R"(layout(binding = 0, r32f) uniform image2D canvas;
                          void main() { imageStore(canvas, ivec2(gl_FragCoord), gl_FragCoord * 2); })",
           .bindings = {Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {storage})}}});
  EXPECT_EQ(picture(canvas), (Picture{"135"}));
}

TEST_F(Fragments, EveryCpuLevelAndSubgroupSizeDrawsTheSame) {
  std::vector<Settings> variants{{{"SCORIA_SUBGROUP_SIZE", "4"}}, {{"SCORIA_SUBGROUP_SIZE", "64"}}};
  for (const std::string& level : hostCpuLevels()) variants.push_back({{"SCORIA_CPU", level}});
  for (const Settings& variant : variants) {
    closeGpu();
    options.settings = variant;
    const Pass pass{.colors = {target(9, 3)}, .depth = target(9, 3, VK_FORMAT_D16_UNORM)};
    render(pass, {{.corners = rectangle(1, 1, 9, 3, 0.5),
                   .fragment = writes("subgroupQuadSwapHorizontal(floor(gl_FragCoord.x)) * dFdy(gl_FragCoord.y)")},
                  {.corners = rectangle(0, 0, 3, 2, 0.75)}});
    EXPECT_EQ(picture(pass.first()), (Picture{"111......", "1.3254769", "..3254769"})) << variant.begin()->second;
  }
}

}  // namespace
}  // namespace scoria::tests
