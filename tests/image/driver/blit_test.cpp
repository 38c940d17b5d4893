// Blits, resolves, and clears of depth and stencil.
#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {
namespace {

using Bytes = std::vector<uint8_t>;

class Blit : public ImageTest {
 protected:
  static VkImageBlit whole(const Image& from, const Image& to, uint32_t toLevel = 0) {
    const auto corner = [](const VkBufferImageCopy& level) { return std::bit_cast<VkOffset3D>(level.imageExtent); };
    const VkBufferImageCopy source = from.wholeLevel(0);
    const VkBufferImageCopy destination = to.wholeLevel(toLevel);
    return {source.imageSubresource, {{}, corner(source)}, destination.imageSubresource, {{}, corner(destination)}};
  }

  void blit(const Image& from, const Image& to, VkFilter filter, const VkImageBlit& region) {
    gpu().submit([&](VkCommandBuffer commands) {
      vkCmdBlitImage(commands, from.handle, VK_IMAGE_LAYOUT_GENERAL, to.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                     filter);
    });
  }

  // The first `count` numbers of an image like `wanted`, once all of `from` is blitted over it.
  template <class T = float>
  std::vector<T> scaled(const Image& from, const Image& wanted, VkFilter filter, size_t count) {
    const Image to = make(wanted);
    blit(from, to, filter, whole(from, to));
    return download(to, count * sizeof(T)).template read<T>();
  }
};

TEST_F(Blit, NearestRepeatsAndSkipsTexels) {
  const Image from = make({.extent = {2, 3, 1}}, {counting(6)});
  EXPECT_EQ(scaled(from, {.extent = {4, 1, 1}}, VK_FILTER_NEAREST, 4), (Floats{2, 2, 3, 3}));
}

TEST_F(Blit, LinearClampsAtTheEdgesOfTheImageAndNotOfTheRegion) {
  const Image from = make({.extent = {3, 1, 1}}, {Floats{0, 4, 12}});
  const Image to = make({.extent = {4, 1, 1}});
  VkImageBlit region = whole(from, to);
  region.srcOffsets[1].x = 2;
  blit(from, to, VK_FILTER_LINEAR, region);
  EXPECT_THAT(download(to, 16).read<float>(), areNear({0, 1, 3, 6}));
}

TEST_F(Blit, DescendingCornersMirror) {
  const Image from = make({.extent = {2, 2, 1}}, {counting(4)});
  const Image to = make({.extent = {3, 2, 1}}, {Floats(6, -1)});
  VkImageBlit region = whole(from, to);
  std::swap(region.srcOffsets[0].y, region.srcOffsets[1].y);
  region.dstOffsets[0].x = 3;
  region.dstOffsets[1].x = 1;
  blit(from, to, VK_FILTER_NEAREST, region);
  EXPECT_EQ(download(to, 24).read<float>(), (Floats{-1, 3, 2, -1, 1, 0}));
}

TEST_F(Blit, SlicesAreFilteredButLayersAreNot) {
  const Image volume = make({.extent = {2, 2, 2}, .type = VK_IMAGE_VIEW_TYPE_3D}, {counting(8)});
  EXPECT_THAT(scaled(volume, {.type = VK_IMAGE_VIEW_TYPE_3D}, VK_FILTER_LINEAR, 1), areNear({3.5}));
  const Image array = make({.extent = {2, 2, 1}, .layers = 2}, {counting(8)});
  EXPECT_THAT(scaled(array, {.layers = 2}, VK_FILTER_LINEAR, 2), areNear({1.5, 5.5}));
}

TEST_F(Blit, EachTexelOfTheNextLevelIsTheAverageOfFour) {
  constexpr size_t kRowBytes = size_t{14} * 4;
  Bytes texels(kRowBytes * 4);
  for (size_t i = 0; i < texels.size(); ++i) texels[i] = static_cast<uint8_t>(i * i * 4);
  const Image image = make({.format = VK_FORMAT_R8G8B8A8_UNORM, .extent = {14, 4, 1}, .levels = 2}, {texels});
  blit(image, image, VK_FILTER_LINEAR, whole(image, image, 1));

  Bytes expected;
  for (size_t i = 0; i < kRowBytes; ++i) {
    const uint8_t* corner = &texels[i / 28 * 2 * kRowBytes + i % 28 / 4 * 8 + i % 4];
    expected.push_back((corner[0] + corner[4] + corner[kRowBytes] + corner[kRowBytes + 4]) / 4);
  }
  EXPECT_EQ(download(image, kRowBytes, 1).read<uint8_t>(), expected);
}

TEST_F(Blit, SrgbIsFilteredAsLight) {
  const Image from =
      make({.format = VK_FORMAT_R8G8B8A8_SRGB, .extent = {2, 1, 1}}, {Bytes{0, 0, 255, 0, 255, 0, 255, 200}});
  EXPECT_THAT(scaled<uint8_t>(from, {.format = VK_FORMAT_B8G8R8A8_SRGB}, VK_FILTER_LINEAR, 4),
              testing::ElementsAre(255, 0, testing::AnyOf(187, 188), 100));
}

TEST_F(Blit, HalvingSrgbKeepsFlatColoursAndAveragesLight) {
  // A square of each code, and then one that is half black and half white.
  Bytes texels;
  for (int row = 0; row < 2; ++row) {
    for (int code = 0; code < 256; ++code) texels.insert(texels.end(), 8, code);
    texels.insert(texels.end(), {0, 0, 0, 0, 255, 255, 255, 200});
  }
  const Image from = make({.format = VK_FORMAT_B8G8R8A8_SRGB, .extent = {514, 2, 1}}, {texels});
  const Bytes halved = scaled<uint8_t>(from, {.format = from.format, .extent = {257, 1, 1}}, VK_FILTER_LINEAR, 1028);
  for (size_t i = 0; i < 1024; ++i) ASSERT_EQ(halved[i], i / 4);
  EXPECT_NEAR(halved[1024], 187.5, 0.5);
  EXPECT_EQ(halved[1027], 100);
}

TEST_F(Blit, IntegersAreClampedAndMissingChannelsFilledIn) {
  const Image from = make({.format = VK_FORMAT_R32G32_SINT}, {std::vector<int32_t>{-1000, 7}});
  EXPECT_EQ(scaled<int8_t>(from, {.format = VK_FORMAT_R8G8B8A8_SINT}, VK_FILTER_NEAREST, 4),
            (std::vector<int8_t>{-128, 7, 0, 1}));
}

TEST_F(Blit, CompressedBlocksAreDecoded) {
  // Each block is its first endpoint throughout.
  const Image from = make({.format = VK_FORMAT_BC4_UNORM_BLOCK, .extent = {8, 4, 1}, .layers = 2},
                          {Words{10, 0, 20, 0, 30, 0, 40, 0}});
  Bytes expected;
  for (const uint8_t value : {10, 20, 30, 40}) expected.insert(expected.end(), 20, value);
  EXPECT_EQ(
      scaled<uint8_t>(from, {.format = VK_FORMAT_R8_UNORM, .extent = {40, 1, 1}, .layers = 2}, VK_FILTER_NEAREST, 80),
      expected);
}

TEST_F(Blit, LargeImagesAreCoveredWhole) {
  const Image from = make({.extent = {1, 512, 1}}, {counting(512)});
  Floats expected;
  for (int row = 0; row < 256; ++row) expected.insert(expected.end(), 300, 2 * static_cast<float>(row) + 0.5F);
  EXPECT_TRUE(scaled(from, {.extent = {300, 256, 1}}, VK_FILTER_LINEAR, expected.size()) == expected);
}

TEST_F(Blit, DepthAndStencilAreClearedApartAndBlittedTogether) {
  const Image wanted{.format = VK_FORMAT_D32_SFLOAT_S8_UINT,
                     .extent = {4, 1, 1},
                     .aspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT};
  const Image from = make(wanted);
  Image to = make(wanted);
  const auto clearAspects = [&](Image image, VkImageAspectFlags aspects, VkClearDepthStencilValue value) {
    image.aspects = aspects;
    const VkImageSubresourceRange range = image.all();
    gpu().submit([&](VkCommandBuffer commands) {
      vkCmdClearDepthStencilImage(commands, image.handle, VK_IMAGE_LAYOUT_GENERAL, &value, 1, &range);
    });
  };
  clearAspects(to, wanted.aspects, {1, 9});
  clearAspects(from, VK_IMAGE_ASPECT_DEPTH_BIT, {0.25, 1});
  clearAspects(from, VK_IMAGE_ASPECT_STENCIL_BIT, {0.5, 0x102});
  VkImageBlit region = whole(from, to);
  region.dstOffsets[0].x = 2;
  blit(from, to, VK_FILTER_NEAREST, region);

  to.aspects = VK_IMAGE_ASPECT_DEPTH_BIT;
  EXPECT_EQ(download(to, 16).read<float>(), (Floats{1, 1, 0.25, 0.25}));
  to.aspects = VK_IMAGE_ASPECT_STENCIL_BIT;
  EXPECT_EQ(download(to, 4).read<uint8_t>(), (Bytes{9, 9, 2, 2}));
}

TEST_F(Blit, AResolveAveragesTheSamplesOfItsRegion) {
  const Image from = make({.extent = {2, 1, 1},
                           .samples = VK_SAMPLE_COUNT_4_BIT,
                           .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
  run(R"(layout(local_size_x = 8) in;
         layout(binding = 0, r32f) uniform image2DMS t;
         void main() { int i = int(gl_LocalInvocationIndex); imageStore(t, ivec2(i / 4, 0), i % 4, vec4(i)); })",
      {.bindings = {storage(from)}});
  const Image to = make({.extent = {2, 1, 1}}, {Floats{-1, -1}});
  const VkImageSubresourceLayers layer = to.wholeLevel(0).imageSubresource;
  const VkImageResolve region{layer, {1, 0, 0}, layer, {}, {1, 1, 1}};
  gpu().submit([&](VkCommandBuffer commands) {
    vkCmdResolveImage(commands, from.handle, VK_IMAGE_LAYOUT_GENERAL, to.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
  EXPECT_EQ(download(to, 8).read<float>(), (Floats{5.5, -1}));
}

TEST_F(Blit, ImpossibleOnesAreRefusedWithTheReason) {
  options.validate = false;
  const Image floats = make({.extent = {2, 2, 1}});
  const Image integers = make({.format = VK_FORMAT_R32_UINT});
  EXPECT_THAT(refusal([&] { blit(floats, integers, VK_FILTER_NEAREST, whole(floats, integers)); }),
              testing::HasSubstr("R32_SFLOAT cannot be blitted to R32_UINT"));
  VkImageBlit region = whole(floats, floats);
  region.dstOffsets[0].y = -1;
  EXPECT_THAT(refusal([&] { blit(floats, floats, VK_FILTER_NEAREST, region); }),
              testing::HasSubstr("a corner of a blit lies outside level 0"));
}

}  // namespace
}  // namespace scoria::tests
