// The format table, the layout of images, and the bytes of cleared texels.
#include <gtest/gtest.h>
#include <vulkan/vulkan_core.h>

#include <cstring>
#include <limits>

#include "image/encode.hpp"
#include "image/layout.hpp"

namespace scoria::image {
namespace {

uint64_t encoded(VkFormat format, std::array<float, 4> color) {
  uint64_t bits = 0;
  std::memcpy(&bits, encodeTexel(*findFormat(format), std::bit_cast<Color>(color)).data(), sizeof(bits));
  return bits;
}

TEST(Encode, PlacesAndRoundsChannels) {
  EXPECT_EQ(encoded(VK_FORMAT_B8G8R8A8_UNORM, {1, 0.2F, -3, 0.6F}), 0x99FF3300);
  EXPECT_EQ(encoded(VK_FORMAT_B5G5R5A1_UNORM_PACK16, {1, 0, 0, 1}), 0b00000'00000'11111'1);
  EXPECT_EQ(encoded(VK_FORMAT_A4R4G4B4_UNORM_PACK16, {1, 0.2F, 0, 0.4F}), 0x6F30);
  EXPECT_EQ(encoded(VK_FORMAT_R8G8_SNORM, {-2, 1}), 0x7F81);
  EXPECT_EQ(encoded(VK_FORMAT_R8G8B8A8_SRGB, {0.5F, 0, 1, 0.2F}), 0x33FF00BC);
  EXPECT_EQ(encoded(VK_FORMAT_R8_UNORM, {std::numeric_limits<float>::quiet_NaN()}), 0);
}

TEST(Encode, SmallFloats) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  EXPECT_EQ(encoded(VK_FORMAT_R16G16B16A16_SFLOAT, {-2, 0x1p-24F, 65504, kInfinity}), 0x7C00'7BFF'0001'C000);
  EXPECT_EQ(encoded(VK_FORMAT_B10G11R11_UFLOAT_PACK32, {1, -1, 1e9F}), 0x3C0 | 0x3DFU << 22);
  EXPECT_EQ(encoded(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, {1, 0.5F, 0}), 256 | 128 << 9 | 16U << 27);
  EXPECT_EQ(encoded(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, {0.9999F, 0, 0}), 256 | 16U << 27);
}

TEST(Layout, RoundsCompressedLevelsUpToBlocks) {
  const Layout layout(*findFormat(VK_FORMAT_BC1_RGB_UNORM_BLOCK), Shape::Plane, {10, 5, 1}, 4, 2);
  EXPECT_EQ(layout.planeBlocks(), 2 * (3 * 2 + 2 + 1 + 1));
  const Box box = layout.locate({.firstLevel = 1, .firstLayer = 1}, {4, 0, 0}, {1, 1, 1}).value();
  EXPECT_EQ(box.offsetBytes, 8 * (10 + 6 + 1));
  EXPECT_EQ(box.spanBytes(), 8);
}

TEST(Layout, KeepsStencilApartFromDepth) {
  const Layout layout(*findFormat(VK_FORMAT_D24_UNORM_S8_UINT), Shape::Plane, {5, 5, 1}, 1, 1);
  const Box stencil = layout.locate({.plane = 1}, {}, {5, 5, 1}).value();
  EXPECT_EQ(stencil.offsetBytes, 128);
  EXPECT_EQ(stencil.rowPitchBytes, 5);
  EXPECT_EQ(layout.sizeBytes(), 192);
}

TEST(Layout, RefusesWhatIsOutside) {
  const Format& format = *findFormat(VK_FORMAT_R8_UNORM);
  const Layout layout(format, Shape::Plane, {8, 8, 1}, 2, 3);
  EXPECT_TRUE(layout.locate({.firstLevel = 1, .firstLayer = 2}, {3, 3, 0}, {1, 1, 1}));
  EXPECT_FALSE(layout.locate({.firstLevel = 1}, {3, 3, 0}, {2, 1, 1}));
  EXPECT_FALSE(layout.locate({}, {UINT32_MAX, 0, 0}, {2, 1, 1}));
  EXPECT_FALSE(layout.locate({.firstLevel = 2}, {}, {1, 1, 1}));
  EXPECT_FALSE(layout.locate({.firstLayer = 2, .layerCount = 2}, {}, {1, 1, 1}));
  EXPECT_FALSE(layout.view({.firstLevel = 1, .levelCount = UINT32_MAX}, format, Shape::Plane));
}

}  // namespace
}  // namespace scoria::image
