// Copies, clears, the layout that linear images report, and requests that are refused.
#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {
namespace {

using testing::HasSubstr;

class Transfer : public ImageTest {
 protected:
  void copy(const Image& from, const Image& to, const VkImageCopy& region) {
    gpu().submit([&](VkCommandBuffer commands) {
      vkCmdCopyImage(commands, from.handle, VK_IMAGE_LAYOUT_GENERAL, to.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    });
  }
};

constexpr VkImageSubresourceLayers kFirstLayer{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

TEST_F(Transfer, BuffersHaveTheirOwnPitches) {
  const Image image = make({.extent = {3, 2, 1}, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .layers = 2}, {Floats(12, -1)});
  upload(image, buffer("source", counting(32)), {4, 4, 3, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {1, 0, 0}, {2, 2, 1}});
  EXPECT_EQ(download(image, 48).read<float>(), (Floats{-1, 1, 2, -1, 5, 6, -1, 13, 14, -1, 17, 18}));
}

TEST_F(Transfer, SlicesBecomeLayers) {
  const Image volume = make({.extent = {2, 1, 3}, .type = VK_IMAGE_VIEW_TYPE_3D}, {counting(6)});
  const Image array = make({.type = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .layers = 3}, {Floats(3, -1)});
  copy(volume, array, {kFirstLayer, {1, 0, 1}, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 2}, {}, {1, 1, 2}});
  EXPECT_EQ(download(array, 12).read<float>(), (Floats{3, 5, -1}));
}

TEST_F(Transfer, BlocksBecomeTexels) {
  const Image compressed = make({.format = VK_FORMAT_BC4_UNORM_BLOCK, .extent = {10, 3, 1}}, {Words{1, 2, 3, 4, 5, 6}});
  const Image plain = make({.format = VK_FORMAT_R32G32_UINT, .extent = {2, 1, 1}});
  copy(compressed, plain, {kFirstLayer, {4, 0, 0}, kFirstLayer, {}, {6, 3, 1}});
  EXPECT_EQ(download(plain, 16).read(), (Words{3, 4, 5, 6}));
}

TEST_F(Transfer, LargeImagesOfOddTexelsAreClearedAndCopiedWhole) {
  constexpr size_t kTexels = size_t{701} * 503;
  const Image image = make({.format = VK_FORMAT_R32G32B32_UINT, .extent = {701, 503, 1}});
  clear(image, {.uint32 = {1, 2, 3}}, image.all());
  using Triple = std::array<uint32_t, 3>;
  EXPECT_TRUE(download(image, kTexels * 12).read<Triple>() == std::vector(kTexels, Triple{1, 2, 3}));
}

TEST_F(Transfer, ClearsKeepToTheirRange) {
  const Image image = make({.extent = {2, 1, 1}, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY, .levels = 2, .layers = 3},
                           {counting(6), counting(3)});
  clear(image, {.float32 = {9}}, {VK_IMAGE_ASPECT_COLOR_BIT, 1, VK_REMAINING_MIP_LEVELS, 1, VK_REMAINING_ARRAY_LAYERS});
  EXPECT_EQ(download(image, 24).read<float>(), counting(6));
  EXPECT_EQ(download(image, 12, 1).read<float>(), (Floats{0, 9, 9}));
}

TEST_F(Transfer, EverySampleIsClearedAndCopied) {
  const Image wanted{
      .extent = {2, 1, 1},
      .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
      .layers = 2,
      .samples = VK_SAMPLE_COUNT_4_BIT,
      .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT};
  const Image from = make(wanted);
  const Image to = make(wanted);
  clear(to, {.float32 = {9}}, to.all());
  run(R"(layout(local_size_x = 4) in;
         layout(binding = 0, r32f) uniform image2DMSArray t;
         void main() { imageStore(t, ivec3(1, 0, 0), int(gl_LocalInvocationIndex), vec4(gl_LocalInvocationIndex)); })",
      {.bindings = {storage(from)}});
  copy(from, to, {kFirstLayer, {1, 0, 0}, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1}, {}, {1, 1, 1}});
  EXPECT_EQ(
      evaluate("uniform sampler2DMSArray t", sampled(to), "texelFetch(t, ivec3(p), int(p.w)).r * textureSamples(t)",
               {{0, 0, 1, 1}, {0, 0, 1, 3}, {1, 0, 1, 3}, {0, 0, 0, 2}}),
      (Floats{4, 12, 36, 36}));
}

TEST_F(Transfer, TheHostFindsTexelsOfALinearImage) {
  const Image image = make({.extent = {5, 3, 1}, .tiling = VK_IMAGE_TILING_LINEAR}, {counting(15)});
  const VkImageSubresource subresource{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0};
  VkSubresourceLayout layout{};
  vkGetImageSubresourceLayout(device(), image.handle, &subresource, &layout);
  void* mapping = nullptr;
  check(vkMapMemory(device(), image.memory, 0, VK_WHOLE_SIZE, 0, &mapping));
  EXPECT_EQ(static_cast<const float*>(mapping)[(layout.offset + 2 * layout.rowPitch) / 4 + 3], 13);
}

TEST_F(Transfer, ImpossibleRequestsAreRefusedWithTheReason) {
  options.validate = false;
  EXPECT_THAT(refusal([&] { make({.extent = {20000, 1, 1}}); }),
              HasSubstr("width is 20000, but must be from 1 to 16384"));
  EXPECT_THAT(refusal([&] { make({.extent = {16384, 16384, 1}, .layers = 9}); }), HasSubstr("maxResourceSize"));
  EXPECT_THAT(refusal([&] { make({.format = VK_FORMAT_ASTC_4x4_UNORM_BLOCK}); }),
              HasSubstr("VkFormat 157 is not supported"));

  const Image image = make({.extent = {2, 2, 1}});
  EXPECT_THAT(refusal([&] { view(image, [](VkImageViewCreateInfo& info) { info.format = VK_FORMAT_R32G32_UINT; }); }),
              HasSubstr("R32_SFLOAT cannot be viewed as R32G32_UINT"));
  EXPECT_THAT(refusal([&] { view(image, [](VkImageViewCreateInfo& info) { info.subresourceRange.layerCount = 2; }); }),
              HasSubstr("not all in the image"));
  EXPECT_THAT(refusal([&] { view(buffer("small", 16), VK_FORMAT_R32_UINT, 0, 20); }), HasSubstr("outside the buffer"));
  EXPECT_THAT(refusal([&] { copy(image, image, {kFirstLayer, {}, kFirstLayer, {1, 1, 0}, {2, 1, 1}}); }),
              HasSubstr("outside the image"));
}

}  // namespace
}  // namespace scoria::tests
