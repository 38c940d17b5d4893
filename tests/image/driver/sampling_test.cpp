// Filters, address modes, levels of detail, cubes, comparisons and gathers.
#include <cmath>

#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {
namespace {

constexpr VkSamplerCreateInfo kLinear{.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR};

class Sampling : public ImageTest {
 protected:
  // Each texel of a level holds 10 times the level's number.
  Image pyramid() { return make({.extent = {4, 4, 1}, .levels = 3}, {Floats(16, 0), Floats(4, 10), Floats{20}}); }
  Image square() { return make({.extent = {4, 4, 1}}, {counting(16)}); }
  Image cube(const Floats& texels, uint32_t side, uint32_t cubes = 1) {
    const VkImageViewType type = cubes == 1 ? VK_IMAGE_VIEW_TYPE_CUBE : VK_IMAGE_VIEW_TYPE_CUBE_ARRAY;
    return make({.extent = {side, side, 1}, .type = type, .layers = 6 * cubes}, {texels});
  }
  Floats sample2D(const Binding& binding, const std::string& expression, const std::vector<Vec4>& points,
                  uint32_t components = 1) {
    return evaluate("uniform sampler2D t", binding, expression, points, components);
  }
};

TEST_F(Sampling, AddressModes) {
  const Image line = make({.extent = {3, 1, 1}, .type = VK_IMAGE_VIEW_TYPE_1D}, {Floats{5, 6, 7}});
  const auto texels = [&](VkSamplerAddressMode mode) {
    return evaluate("uniform sampler1D t",
                    sampled(line, {.addressModeU = mode, .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE}),
                    "textureLod(t, (p.x + 0.5) / 3, 0)", {{-4}, {-3}, {-2}, {-1}, {0}, {2}, {3}, {4}, {6}, {3001}});
  };
  EXPECT_EQ(texels(VK_SAMPLER_ADDRESS_MODE_REPEAT), (Floats{7, 5, 6, 7, 5, 7, 5, 6, 5, 6}));
  EXPECT_EQ(texels(VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT), (Floats{7, 7, 6, 5, 5, 7, 7, 6, 5, 6}));
  EXPECT_EQ(texels(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE), (Floats{5, 5, 5, 5, 5, 7, 7, 7, 7, 7}));
  EXPECT_EQ(texels(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER), (Floats{1, 1, 1, 1, 5, 7, 1, 1, 1, 1}));
  EXPECT_EQ(texels(VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE), (Floats{7, 7, 6, 5, 5, 7, 7, 7, 7, 7}));
}

// Invocations that sample side by side share their loads. Scrambled, the same points are gathered one by one.
TEST_F(Sampling, NeighboursGetWhatStrangersGet) {
  constexpr uint32_t kWidth = 67;
  constexpr uint32_t kHeight = 5;
  constexpr uint32_t kPoints = 512;
  constexpr uint32_t kScramble = 197;
  std::vector<Vec4> points;
  for (uint32_t i = 0; i < kPoints; ++i) {
    const uint32_t column = i % 128 / 2;
    const uint32_t row = i % 2 + column / 16;
    const float step = std::array{1.0F, 2.0F, 0.3F, -1.0F}[i / 128];
    points.push_back(
        {(static_cast<float>(column) * step + 2.75F) / kWidth, (static_cast<float>(row) + 0.6F) / kHeight});
  }
  std::vector<Vec4> scrambled;
  for (uint32_t i = 0; i < kPoints; ++i) scrambled.push_back(points[i * kScramble % kPoints]);

  for (const auto& [format, texelBytes] : {std::pair(VK_FORMAT_R8_UNORM, 1),
                                           {VK_FORMAT_R8G8_UNORM, 2},
                                           {VK_FORMAT_R8G8B8A8_UNORM, 4},
                                           {VK_FORMAT_R16G16B16A16_UNORM, 8},
                                           {VK_FORMAT_R32G32B32A32_SFLOAT, 16}}) {
    std::vector<uint8_t> bytes(size_t{kWidth} * kHeight * texelBytes);
    for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = i * i % 61 + 1;
    const Image image = make({.format = format, .extent = {kWidth, kHeight, 1}}, {bytes});
    VkSamplerCreateInfo clamped = kLinear;
    clamped.addressModeU = clamped.addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    for (const VkSamplerCreateInfo& info : {VkSamplerCreateInfo{}, kLinear, clamped}) {
      const Floats together = sample2D(sampled(image, info), "textureLod(t, p.xy, 0)", points, 4);
      const Floats apart = sample2D(sampled(image, info), "textureLod(t, p.xy, 0)", scrambled, 4);
      Floats expected(apart.size());
      for (size_t i = 0; i < apart.size(); ++i) expected[i / 4 * kScramble % kPoints * 4 + i % 4] = apart[i];
      EXPECT_EQ(together, expected) << format;
      EXPECT_NE(together[0], together[8]) << format;
    }
  }
}

TEST_F(Sampling, WildCoordinatesStayInTheImage) {
  const Image image = make({.extent = {3, 3, 1}}, {Floats(9, 4)});
  EXPECT_EQ(sample2D(sampled(image), "textureLod(t, p.xy, p.z)", {{NAN, 1e30F, NAN}, {-INFINITY, -3e9F, 1e9F}}),
            (Floats{4, 4}));
}

TEST_F(Sampling, LinearFiltersEachAxis) {
  EXPECT_THAT(sample2D(sampled(square(), kLinear), "texture(t, p.xy / 4)", {{1.5, 2.5}, {1.75, 1}, {0, 0.5}}),
              areNear({9, 3.25, 1.5}));
  const Image volume = make({.extent = {2, 2, 2}, .type = VK_IMAGE_VIEW_TYPE_3D}, {counting(8)});
  EXPECT_THAT(evaluate("uniform sampler3D t", sampled(volume, kLinear), "texture(t, p.xyz / 2)", {{0.75, 1, 1.25}}),
              areNear({0.25 + 1 + 3}));
}

TEST_F(Sampling, OffsetsProjectionAndUnnormalisedCoordinates) {
  const Image image = square();
  EXPECT_EQ(sample2D(sampled(image), "textureLodOffset(t, p.xy / 4, 0, ivec2(-2, 1))", {{2.5, 0.5}, {0.5, 3.5}}),
            (Floats{4, 2}));
  EXPECT_EQ(sample2D(sampled(image), "textureProjLod(t, p.xyz, 0)", {{5, 3, 8}}), Floats{6});
  VkSamplerCreateInfo info = kLinear;
  info.addressModeU = info.addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  info.unnormalizedCoordinates = VK_TRUE;
  EXPECT_THAT(sample2D(sampled(image, info), "textureLod(t, p.xy, 0)", {{2, 1.5}, {9, 9}}), areNear({5.5, 15}));
}

TEST_F(Sampling, LayersRoundToEvenAndClamp) {
  const Image image = make({.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .layers = 4}, {counting(4)});
  EXPECT_EQ(
      evaluate("uniform sampler2DArray t", sampled(image), "texture(t, p.yzx)", {{-2}, {0.5}, {1.5}, {2.6F}, {9}}),
      (Floats{0, 0, 2, 3, 3}));
}

TEST_F(Sampling, ChoosesAndBlendsLevels) {
  const Image image = pyramid();
  const std::vector<Vec4> lods{{-1}, {0.25}, {0.75}, {1.25}, {7}};
  const auto levels = [&](const VkSamplerCreateInfo& info) {
    return sample2D(sampled(image, info), "textureLod(t, vec2(0.5), p.x)", lods);
  };
  EXPECT_EQ(levels({}), (Floats{0, 0, 10, 10, 20}));
  EXPECT_THAT(levels({.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR}), areNear({0, 2.5, 7.5, 12.5, 20}));
  EXPECT_THAT(levels({.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .mipLodBias = 0.5, .minLod = 0.25, .maxLod = 1.5}),
              areNear({2.5, 7.5, 12.5, 15, 15}));
  EXPECT_EQ(sample2D(sampled(image, {.mipLodBias = 1}), "textureLod(t, p.xy, 0)", {{}}), Floats{10});
}

TEST_F(Sampling, GradientsGiveTheLevel) {
  EXPECT_THAT(sample2D(sampled(pyramid(), {.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR}),
                       "textureGrad(t, vec2(0.5), p.xy, p.zw)", {{}, {0.5, 0, 0, 0.25}, {0, 0.1F, -1, 0}}),
              areNear({0, 10, 20}, 0.01F));
}

TEST_F(Sampling, EachLaneMagnifiesOrMinifies) {
  EXPECT_THAT(sample2D(sampled(square(), {.magFilter = VK_FILTER_LINEAR}), "textureLod(t, vec2(1.25, 0.5) / 4, p.x)",
                       {{-1}, {1}, {0}, {0.25}}),
              areNear({0.75, 1, 0.75, 1}));
}

TEST_F(Sampling, MinimumAndMaximumIgnoreTexelsOfNoWeight) {
  const Image image = square();
  const auto reduced = [&](VkSamplerReductionMode mode) {
    const VkSamplerReductionModeCreateInfo reduction{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                                     mode};
    VkSamplerCreateInfo info = kLinear;
    info.pNext = &reduction;
    return sample2D(sampled(image, info), "texture(t, p.xy / 4)", {{2, 2}, {2, 1.5}});
  };
  EXPECT_EQ(reduced(VK_SAMPLER_REDUCTION_MODE_MIN), (Floats{5, 5}));
  EXPECT_EQ(reduced(VK_SAMPLER_REDUCTION_MODE_MAX), (Floats{10, 6}));
}

TEST_F(Sampling, ViewsSwizzleAndSelectLevels) {
  const VkImageView swizzled = view(pyramid(), [](VkImageViewCreateInfo& info) {
    info.components = {VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_ONE,
                       VK_COMPONENT_SWIZZLE_G};
    info.subresourceRange.baseMipLevel = 1;
  });
  EXPECT_EQ(sample2D(sampled(swizzled), "textureLod(t, p.yz, p.x)", {{0}, {1}}, 4), (Floats{1, 10, 1, 0, 1, 20, 1, 0}));
  EXPECT_EQ(sample2D(sampled(swizzled), "texelFetch(t, ivec2(0), int(p.x)).g", {{1}, {0}}), (Floats{20, 10}));
  EXPECT_EQ(sample2D(sampled(swizzled), "textureSize(t, int(p.x)), textureQueryLevels(t), 0", {{0}, {1}}, 3),
            (Floats{2, 2, 2, 1, 1, 2}));
}

TEST_F(Sampling, Gathers) {
  const Binding binding = sampled(square());
  EXPECT_EQ(sample2D(binding, "textureGather(t, p.xy / 4)", {{2, 1}, {0, 0}}, 4), (Floats{5, 6, 2, 1, 3, 0, 12, 15}));
  EXPECT_EQ(sample2D(binding, "textureGather(t, p.xy, 3)", {{}}, 4), Floats(4, 1));
  EXPECT_EQ(sample2D(binding, "textureGatherOffset(t, vec2(0.25), ivec2(p.xy))", {{2, 1}}, 4), (Floats{10, 11, 7, 6}));
  EXPECT_EQ(
      sample2D(binding, "textureGatherOffsets(t, p.xy, ivec2[](ivec2(0), ivec2(3, 0), ivec2(0, 2), ivec2(1, -1)))",
               {{0.25, 0.25}}, 4),
      (Floats{0, 3, 8, 13}));
}

TEST_F(Sampling, ComparesBeforeFiltering) {
  const Image depth = make({.format = VK_FORMAT_D16_UNORM, .extent = {2, 2, 1}, .aspects = VK_IMAGE_ASPECT_DEPTH_BIT},
                           {std::vector<uint16_t>{0, 20000, 40000, 65535}});
  VkSamplerCreateInfo info = kLinear;
  info.compareEnable = VK_TRUE;
  info.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
  const Binding binding = sampled(depth, info);
  EXPECT_THAT(
      evaluate("uniform sampler2DShadow t", binding, "textureLod(t, vec3(0.5, 0.5, p.x), 0)", {{0}, {0.5}, {7}}),
      areNear({1, 0.5, 0.25}));
  EXPECT_EQ(evaluate("uniform sampler2DShadow t", binding, "textureGather(t, vec2(0.5), p.x)", {{0.2F}}, 4),
            (Floats{1, 1, 1, 0}));
}

TEST_F(Sampling, CubeFacesAndTheirOrientation) {
  // Each direction meets the upper right texel of its face.
  const std::vector<Vec4> directions{{2, 1, -1}, {-2, 1, 1}, {1, 2, -1}, {1, -2, 1}, {1, 1, 2}, {-1, 1, -2, 1}};
  EXPECT_EQ(evaluate("uniform samplerCubeArray t", sampled(cube(counting(48), 2, 2)), "texture(t, p)", directions),
            (Floats{1, 5, 9, 13, 17, 24 + 21}));
}

TEST_F(Sampling, CubesFilterAcrossEdgesAndCorners) {
  EXPECT_THAT(evaluate("uniform samplerCube t", sampled(cube(counting(24), 2), kLinear), "texture(t, p.xyz)",
                       {{1, 0.5, 1}, {-0.5, 1, -1}, {-1, -1, 0.5}, {1, 1, 1}}),
              areNear({(0 + 17) / 2.0, (8 + 21) / 2.0, (7 + 12) / 2.0, (0 + 11 + 17) / 3.0}, 1e-3F));
}

TEST_F(Sampling, CubeGradientsFollowTheFace) {
  const Image image = make({.extent = {4, 4, 1}, .type = VK_IMAGE_VIEW_TYPE_CUBE, .levels = 3, .layers = 6},
                           {Floats(96, 0), Floats(24, 10), Floats(6, 20)});
  EXPECT_EQ(evaluate("uniform samplerCube t", sampled(image), "textureGrad(t, vec3(0, -2, 0), p.xyz, vec3(0))",
                     {{0, 9, 0}, {2, 0, 0}, {0, 0, 4}}),
            (Floats{0, 10, 20}));
}

TEST_F(Sampling, BordersHaveOnlyTheChannelsOfTheFormat) {
  VkPhysicalDeviceCustomBorderColorFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT, nullptr, VK_TRUE, VK_TRUE};
  options.extensions = {VK_EXT_CUSTOM_BORDER_COLOR_EXTENSION_NAME};
  options.extensionFeatures = &features;
  const VkSamplerCustomBorderColorCreateInfoEXT color{
      .sType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
      .customBorderColor = {.uint32 = {3, 4, 5, 6}}};
  const Binding binding =
      sampled(make({.format = VK_FORMAT_R8G8_UINT}), {.pNext = &color,
                                                      .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER,
                                                      .borderColor = VK_BORDER_COLOR_INT_CUSTOM_EXT});
  EXPECT_EQ(evaluate("uniform usampler2D t", binding, "texture(t, p.xy)", {{-1}}, 4), (Floats{3, 4, 0, 1}));
}

TEST_F(Sampling, LanesMayUseDifferentImagesAndSamplers) {
  const Binding images = Binding::ofImages(
      VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
      {{VK_NULL_HANDLE, view(make({.extent = {2, 1, 1}}, {Floats{4, 8}})), VK_IMAGE_LAYOUT_GENERAL},
       {VK_NULL_HANDLE, view(make({.format = VK_FORMAT_R16_SFLOAT, .extent = {2, 1, 1}}, {Words{0x4000'3C00}})),
        VK_IMAGE_LAYOUT_GENERAL}});
  const Binding samplers = Binding::ofImages(VK_DESCRIPTOR_TYPE_SAMPLER, {{sampler()}, {sampler(kLinear)}});
  const Buffer out = buffer("out", Floats(8));
  run(R"(#version 460
         #extension GL_EXT_nonuniform_qualifier : require
         layout(local_size_x = 8) in;
         layout(binding = 0) uniform texture2D images[2];
         layout(binding = 1) uniform sampler samplers[2];
         layout(binding = 2) buffer Out { float values[]; };
         void main() {
           uint i = gl_LocalInvocationIndex;
           if (i != 4) {
             values[i] = texture(nonuniformEXT(sampler2D(images[nonuniformEXT(i & 1)], samplers[nonuniformEXT(i >> 1 & 1)])),
                                 vec2(0.375, 0.5)).r;
           }
         })",
      {.bindings = {images, samplers, out}});
  EXPECT_THAT(out.read<float>(), areNear({4, 1, 5, 1.25, 0, 1, 5, 1.25}));
}

// The long dispatch makes enough calls to the runtime, at any vector width, for the shader to be compiled again.
TEST_F(Sampling, AHotShaderGivesTheSameBitsAndStillReports) {
  Words noise(6 * 64);
  for (size_t i = 0; i < noise.size(); ++i) noise[i] = i * 0x9E3779B1;
  const Image colors = make({.format = VK_FORMAT_R8G8B8A8_SRGB, .extent = {8, 8, 1}, .levels = 2}, {noise, noise});
  const Image sky =
      make({.format = VK_FORMAT_BC3_UNORM_BLOCK, .extent = {8, 8, 1}, .type = VK_IMAGE_VIEW_TYPE_CUBE, .layers = 6},
           {noise});
  const Binding trilinear = sampled(colors, {.minFilter = VK_FILTER_LINEAR,
                                             .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                             .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER});
  const Buffer reach = buffer("reach", Words{7});
  const Buffer out = buffer("out", Floats(256));
  const Kernel kernel(gpu(), glsl(R"(layout(local_size_x = 64) in;
      layout(binding = 0) uniform sampler2D colors;
      layout(binding = 1) uniform samplerCube sky;
      layout(binding = 2) buffer Reach { int reach; };
      layout(binding = 3) buffer Out { vec4 values[]; };
      void main() {
        int i = int(gl_LocalInvocationIndex);
        vec3 p = vec3(i, i % 7, i % 5) * vec3(0.037, 0.31, 0.29) - 0.4;
        vec4 sum = p.xyzx * 1.7;
        sum += textureLod(colors, p.xy, p.z);
        sum += texture(sky, p) * 0.3 + textureGather(colors, p.yz, 1) * p.x;
        sum += texelFetch(colors, ivec2(min(i, reach), 1), 0);
        if (gl_WorkGroupID.x == 0) values[i] = sum;
      })"),
                      {.bindings = {trilinear, sampled(sky, kLinear), reach, out}});
  kernel.run();
  const Words cold = out.read();

  gpu().submit([&](VkCommandBuffer commands) {
    kernel.bind(commands);
    vkCmdDispatch(commands, 20000, 1, 1);
  });
  std::fill_n(out.data(), cold.size(), 0);
  kernel.run();
  EXPECT_EQ(out.read(), cold);

  reach.data()[0] = 8;
  kernel.run();
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 1);
  EXPECT_EQ(faults[0].line, 12);
}

}  // namespace
}  // namespace scoria::tests
