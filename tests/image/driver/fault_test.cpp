// Bad coordinates and bad descriptors: reported, unless a robustness feature defines them, and harmless either way.
#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

class ImageFaults : public ImageTest {
 protected:
  void SetUp() override { options.validate = false; }

  void enableRobustness() {
    options.extensions = {VK_EXT_ROBUSTNESS_2_EXTENSION_NAME};
    options.extensionFeatures = &robustness_;
    options.features = [](Features& features) { features.core.robustBufferAccess = VK_TRUE; };
  }

  Image heights() {
    const Image image =
        make({.extent = {4, 2, 1}, .levels = 2, .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT},
             {counting(8), Floats{8, 9}});
    gpu().setName(VK_OBJECT_TYPE_IMAGE, image.handle, "heights");
    return image;
  }

 private:
  VkPhysicalDeviceRobustness2FeaturesEXT robustness_{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT,
                                                     nullptr, VK_TRUE, VK_TRUE, VK_TRUE};
};

TEST_F(ImageFaults, AStorePastARowIsDroppedAndIsNoFault) {
  const Image image = heights();
  run(R"(layout(local_size_x = 5) in;
         layout(binding = 0, r32f) uniform image2D t;
         void main() { imageStore(t, ivec2(gl_LocalInvocationID), vec4(-1)); })",
      {.bindings = {storage(image)}});
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  EXPECT_EQ(download(image, 32).read<float>(), (Floats{-1, -1, -1, -1, 4, 5, 6, 7}));
}

TEST_F(ImageFaults, ALoadPastARowGivesZeroAndIsReported) {
  EXPECT_EQ(evaluate("layout(r32f) uniform image2D t", storage(heights()), "imageLoad(t, ivec2(p))", {{3}, {4}}),
            (Floats{3, 0}));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "out-of-bounds");
  EXPECT_EQ(fault.access, "load");
  EXPECT_EQ(fault.line, 2);
  EXPECT_EQ(fault["image/name"], "heights");
  EXPECT_EQ(fault["invocation/global/0"], "1");
  EXPECT_EQ(fault["detail"], "texel (4, 0) is outside a view of 4x2 texels");
}

TEST_F(ImageFaults, FetchesNameTheBadCoordinate) {
  const Binding binding = sampled(heights());
  EXPECT_EQ(evaluate("uniform sampler2D t", binding, "texelFetch(t, ivec2(p.xy), int(p.z))", {{1, 0, 1}, {2, 0, 1}}),
            (Floats{9, 0}));
  EXPECT_EQ(onlyFault()["detail"], "texel (2, 0) is outside a level of 2x1 texels");
  EXPECT_EQ(evaluate("uniform sampler2D t", binding, "texelFetch(t, ivec2(0), int(p.x))", {{-1}}), Floats{0});
  EXPECT_EQ(onlyFault()["detail"], "level -1 is outside a view of 2 levels");
}

TEST_F(ImageFaults, ATexelBufferEndsWithItsView) {
  const Buffer counts = buffer("counts", Words(4));
  evaluate("layout(r32ui) uniform uimageBuffer t",
           Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, {view(counts, VK_FORMAT_R32_UINT, 0, 8)}),
           "imageAtomicAdd(t, int(p.x), 1)", {{1}, {2}});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.access, "atomic");
  EXPECT_EQ(fault.buffer, "counts");
  EXPECT_EQ(fault["detail"], "texel 2 is outside a view of 2 texels");
  EXPECT_EQ(counts.read(), (Words{0, 1, 0, 0}));
}

TEST_F(ImageFaults, ADestroyedImageIsNamed) {
  const Image image = heights();
  const Binding asTexture = sampled(image);
  const Binding asStorage = storage(image);
  destroy(image);
  const auto expectStale = [&](const Floats& values) {
    EXPECT_EQ(values, Floats{0});
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.kind, "use-after-free");
    EXPECT_EQ(fault["image/name"], "heights");
  };
  expectStale(evaluate("uniform sampler2D t", asTexture, "texture(t, p.xy)", {{0.5, 0.5}}));
  expectStale(evaluate("layout(r32f) uniform image2D t", asStorage, "imageLoad(t, ivec2(p))", {{1, 1}}));
}

TEST_F(ImageFaults, NullDescriptorsNeedTheirFeature) {
  for (const char* expression : {"texture(t, p.xy)", "textureSize(t, 0).x"}) {
    EXPECT_EQ(evaluate("uniform sampler2D t", sampled(VkImageView{}), expression, {{5}}), Floats{0});
    EXPECT_EQ(onlyFault().kind, "null-pointer");
  }
}

TEST_F(ImageFaults, AnUnwrittenSamplerIsNullAndTheImageIsNotBlamed) {
  Binding withoutSampler = sampled(heights());
  withoutSampler.images[0].sampler = VK_NULL_HANDLE;
  EXPECT_EQ(evaluate("uniform sampler2D t", withoutSampler, "texture(t, p.xy)", {{0.5, 0.5}}), Floats{0});
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind + fault["image/name"], "null-pointer");
  EXPECT_THAT(fault["detail"], HasSubstr("sampler"));
}

TEST_F(ImageFaults, ABadDescriptorIndexAffectsOnlyItsLane) {
  Binding two = sampled(heights());
  two.images.push_back(two.images[0]);
  EXPECT_EQ(evaluate("uniform sampler2D t[2]", two, "texelFetch(t[nonuniformEXT(int(p.x))], ivec2(3, 0), 0)",
                     {{1}, {2}, {0}}),
            (Floats{3, 0, 3}));
  EXPECT_EQ(onlyFault().kind, "out-of-bounds");
}

TEST_F(ImageFaults, AViewOfOtherDimensionsIsReported) {
  EXPECT_EQ(evaluate("uniform sampler3D t", sampled(heights()), "texture(t, p.xyz)", {{0.5, 0.5}}), Floats{0});
  EXPECT_THAT(onlyFault()["detail"], HasSubstr("dimensions"));
}

TEST_F(ImageFaults, ACopyFromTooSmallABufferDoesNothing) {
  const Image image = heights();
  upload(image, buffer("short", Floats(7)), image.wholeLevel(0));
  EXPECT_EQ(onlyFault().buffer, "short");
  EXPECT_EQ(download(image, 32).read<float>(), counting(8));
}

TEST_F(ImageFaults, RobustnessDefinesMissesAndNullDescriptors) {
  enableRobustness();
  const Image image = heights();
  const Floats missing{0, 0, 0, 1};
  EXPECT_EQ(evaluate("layout(r32f) uniform image2D t", storage(image), "imageLoad(t, ivec2(p))", {{-1, 1}}, 4),
            missing);
  EXPECT_EQ(evaluate("uniform sampler2D t", sampled(image), "texelFetch(t, ivec2(1, 0), int(p.x))", {{2}}, 4), missing);
  EXPECT_EQ(evaluate("uniform samplerBuffer t",
                     Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                                             {view(buffer("ones", Floats(4, 1)), VK_FORMAT_R32_SFLOAT, 0, 8)}),
                     "texelFetch(t, int(p.x))", {{2}}, 4),
            missing);
  EXPECT_EQ(evaluate("uniform sampler2D t", sampled(VkImageView{}),
                     "texture(t, p.xy).r, textureSize(t, 1), textureQueryLevels(t)", {{1}}, 4),
            Floats(4, 0));
}

}  // namespace
}  // namespace scoria::tests
