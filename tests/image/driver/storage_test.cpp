// Storage images, texel buffers and their atomics.
#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {
namespace {

constexpr VkImageUsageFlags kStorage = VK_IMAGE_USAGE_STORAGE_BIT;

using Storage = ImageTest;

TEST_F(Storage, ReadsWithAndWithoutADeclaredFormat) {
  const Image image = make({.extent = {3, 2, 2}, .type = VK_IMAGE_VIEW_TYPE_3D, .usage = kStorage}, {counting(12)});
  for (const char* declaration : {"layout(r32f) uniform image3D t", "uniform image3D t"}) {
    EXPECT_EQ(evaluate(declaration, storage(image), "imageLoad(t, ivec3(p))", {{2, 0, 1}, {0, 1, 0}}, 4),
              (Floats{8, 0, 0, 1, 3, 0, 0, 1}));
  }
}

TEST_F(Storage, WritesOneLevelOfSomeLayers) {
  const Image image = make({.format = VK_FORMAT_R8G8B8A8_UNORM,
                            .extent = {10, 4, 1},
                            .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                            .levels = 2,
                            .layers = 3,
                            .usage = kStorage});
  clear(image, {}, image.all());
  const VkImageView part =
      view(image, [](VkImageViewCreateInfo& info) { info.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 1, 2}; });
  run(R"(layout(local_size_x = 5, local_size_y = 2, local_size_z = 2) in;
         layout(binding = 0, rgba8) uniform image2DArray t;
         void main() { imageStore(t, ivec3(gl_LocalInvocationID), vec4(gl_LocalInvocationID, imageSize(t).z) / 255); })",
      {.bindings = {storage(part)}});
  Words expected(10);
  for (uint32_t i = 0; i < 20; ++i) expected.push_back(i % 5 | (i / 5 % 2) << 8 | (i / 10) << 16 | 2 << 24);
  EXPECT_EQ(download(image, 120, 1).read(), expected);
  EXPECT_EQ(download(image, 480).read(), Words(120));
}

TEST_F(Storage, LanesMayUseDifferentImages) {
  Binding images = Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {});
  for (const float first : {10.0F, 20.0F, 30.0F}) {
    images.images.push_back(
        storage(make({.extent = {2, 1, 1}, .usage = kStorage}, {Floats{first, first + 1}})).images[0]);
  }
  EXPECT_EQ(
      evaluate(
          "layout(r32f) uniform image2D t[3]", images,
          "imageLoad(t[nonuniformEXT(int(p.z))], ivec2(p)).r, imageLoad(t[nonuniformEXT(2 - int(p.z))], ivec2(0)).rgb",
          {{0, 0, 2}, {1, 0, 0}, {1, 0, 2}, {0, 0, 1}, {0, 0, 0}}, 2),
      (Floats{30, 10, 11, 30, 31, 10, 20, 20, 10, 30}));
}

TEST_F(Storage, CubeFacesAreLayers) {
  const Image image = make({.type = VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, .layers = 12, .usage = kStorage}, {counting(12)});
  EXPECT_EQ(evaluate("layout(r32f) uniform imageCubeArray t", storage(image), "imageLoad(t, ivec3(p)).r, imageSize(t)",
                     {{0, 0, 8}}, 4),
            (Floats{8, 1, 1, 2}));
}

TEST_F(Storage, BlocksOfACompressedImageAreTexelsOfAView) {
  const Image image = make({.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                            .extent = {12, 4, 1},
                            .levels = 2,
                            .usage = kStorage | VK_IMAGE_USAGE_SAMPLED_BIT,
                            .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                     VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT});
  const VkImageView blocks = view(image, [](VkImageViewCreateInfo& info) {
    info.format = VK_FORMAT_R32G32_UINT;
    info.subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 0, 1};
  });
  run(R"(layout(local_size_x = 2) in;
         layout(binding = 0, rg32ui) uniform uimage2D t;
         void main() { imageStore(t, ivec2(gl_LocalInvocationID), uvec4(gl_LocalInvocationID.x, imageSize(t).x, 0, 0)); })",
      {.bindings = {storage(blocks)}});
  EXPECT_EQ(download(image, 16, 1).read(), (Words{0, 2, 1, 2}));
}

TEST_F(Storage, SixtyFourBitTexelsCanHaveSamples) {
  options.validate = false;  // the format advertises one sample, but the Khronos suite makes such images
  const Image image = make({.format = VK_FORMAT_R64_UINT, .samples = VK_SAMPLE_COUNT_4_BIT, .usage = kStorage});
  const Buffer results = buffer("results", 16);
  run(R"(#extension GL_EXT_shader_image_int64 : require
         layout(binding = 0, r64ui) uniform u64image2DMS t;
         layout(push_constant) uniform Push { Uints results; };
         void main() {
           for (int s = 0; s < 4; ++s) imageStore(t, ivec2(0), s, u64vec4(uint64_t(s + 5) << 32));
           for (int s = 0; s < 4; ++s) results.v[s] = uint(imageLoad(t, ivec2(0), s).x >> 32);
         })",
      {.push = {results}, .bindings = {storage(view(image))}});
  EXPECT_EQ(results.read(), (Words{5, 6, 7, 8}));
}

TEST_F(Storage, AtomicsCountEveryInvocation) {
  const Image image = make({.format = VK_FORMAT_R32_SINT, .extent = {4, 1, 1}, .usage = kStorage}, {Words{0, 0, 0, 0}});
  run(R"(layout(local_size_x = 50) in;
         layout(binding = 0, r32i) uniform iimage2D t;
         void main() {
           int i = int(gl_GlobalInvocationID.x);
           imageAtomicAdd(t, ivec2(i & 1, 0), 1 + (i & 1));
           imageAtomicMin(t, ivec2(2, 0), -i);
           if (imageAtomicCompSwap(t, ivec2(3, 0), 0, 10) == 0) imageAtomicOr(t, ivec2(3, 0), 1);
         })",
      {.groups = {40}, .bindings = {storage(image)}});
  EXPECT_EQ(download(image, 16).read<int32_t>(), (std::vector{1000, 2000, -1999, 11}));
}

TEST_F(Storage, FloatAndWideAtomics) {
  VkPhysicalDeviceShaderImageAtomicInt64FeaturesEXT wide{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT, nullptr, VK_TRUE};
  VkPhysicalDeviceShaderAtomicFloatFeaturesEXT floats{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT,
      .pNext = &wide,
      .shaderImageFloat32Atomics = VK_TRUE,
      .shaderImageFloat32AtomicAdd = VK_TRUE};
  options.extensions = {VK_EXT_SHADER_ATOMIC_FLOAT_EXTENSION_NAME, VK_EXT_SHADER_IMAGE_ATOMIC_INT64_EXTENSION_NAME};
  options.extensionFeatures = &floats;
  const Image sum = make({.usage = kStorage}, {Floats{1}});
  evaluate("layout(r32f) uniform image2D t", storage(sum), "imageAtomicAdd(t, ivec2(0), p.x)", {{0.5}, {2}, {4}});
  EXPECT_EQ(download(sum, 4).read<float>(), Floats{7.5});

  const Image greatest = make({.format = VK_FORMAT_R64_UINT, .usage = kStorage}, {Words{9, 1}});
  evaluate("layout(r64ui) uniform u64image2D t", storage(greatest), "imageAtomicMax(t, ivec2(0), uint64_t(p.x) << 32)",
           {{1}, {5}, {3}});
  EXPECT_EQ(download(greatest, 8).read(), (Words{0, 5}));
}

TEST_F(Storage, TexelBuffers) {
  const Buffer source = buffer("source", counting(40));
  const Buffer halves = buffer("halves", Words(20));
  run(R"(layout(local_size_x = 2) in;
         layout(binding = 0) uniform samplerBuffer source;
         layout(binding = 1, rg16ui) uniform uimageBuffer halves;
         void main() {
           int i = int(gl_LocalInvocationIndex);
           imageStore(halves, i, uvec4(texelFetch(source, i).b, textureSize(source) + 10 * imageSize(halves), 0, 0));
         })",
      {.bindings = {Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
                                            {view(source, VK_FORMAT_R32G32B32A32_SFLOAT, 64, 48)}),
                    Binding::ofTexelBuffers(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
                                            {view(halves, VK_FORMAT_R16G16_UINT, 64)})}});
  EXPECT_EQ(Words(halves.data() + 15, halves.data() + 19), (Words{0, 43 << 16 | 18, 43 << 16 | 22, 0}));
}

}  // namespace
}  // namespace scoria::tests
