// Whole rows of texels: converting, filling and blitting them on the host.
#include "image/rows.hpp"

#include <gtest/gtest.h>
#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <random>
#include <vector>

#include "image/blit.hpp"
#include "image/encode.hpp"
#include "image/small_float.hpp"

namespace scoria::image {
namespace {

using Bytes = std::vector<std::byte>;

TEST(SmallFloats, EveryHalfComesBackAndTiesGoToEven) {
  for (uint32_t half = 0; half < 0x7BFF; ++half) {
    const float value = decodeHalf(half);
    const float tie = (value + decodeHalf(half + 1)) / 2;
    ASSERT_EQ(encodeHalf(-value), half | 0x8000);
    ASSERT_EQ(encodeHalf(tie), half + half % 2);
    ASSERT_EQ(encodeHalf(std::nextafter(tie, 0.0F)), half);
    ASSERT_EQ(encodeHalf(std::nextafter(tie, 1e9F)), half + 1);
  }
}

TEST(Rows, AgreeWithSingleTexelsInEveryFormat) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> unit(0, 1);
  for (const Format& format : allFormats()) {
    if (!canBlitTo(format) || format.planeCount() > 1 || format.isInteger()) continue;
    std::vector<Rgba> colors(9);
    for (Rgba& color : colors) color = Rgba{unit(random), unit(random), unit(random), unit(random)};
    Bytes row(colors.size() * format.blockBytes);
    encodeRow(format, colors, row.data());
    std::vector<Rgba> decoded(colors.size());
    decodeRow(format, row.data(), decoded);
    for (size_t i = 0; i < colors.size(); ++i) {
      const auto stored = std::span(row).subspan(i * format.blockBytes, format.blockBytes);
      for (const Rgba color : {colors[i], decoded[i]}) {
        const auto texel = encodeTexel(format, std::bit_cast<Color>(color));
        EXPECT_TRUE(std::ranges::equal(stored, std::span(texel).first(format.blockBytes))) << format.name;
      }
      for (uint32_t lacking = 0; lacking < 4; ++lacking) {
        if (format.stores(lacking)) continue;
        EXPECT_EQ(decoded[i][lacking], lacking == 3 ? 1 : 0) << format.name;
      }
    }
  }
}

TEST(Rows, AFillCoversItsBoxAndNothingElse) {
  const Bytes block{std::byte{1}, std::byte{2}, std::byte{3}};
  for (const uint64_t rowBytes : {3, 300, 30'000}) {
    for (const uint64_t gapBytes : {0, 5}) {
      const uint64_t pitchBytes = rowBytes + gapBytes;
      Bytes bytes(6 * pitchBytes);
      fillRows({0, rowBytes, 3, 2, pitchBytes, 3 * pitchBytes}, bytes.data(), block, 1, 4);
      Bytes expected(bytes.size());
      for (uint64_t row = 1; row < 5; ++row) {
        for (uint64_t at = 0; at < rowBytes; ++at) expected[row * pitchBytes + at] = block[at % 3];
      }
      EXPECT_TRUE(bytes == expected) << rowBytes << " and " << gapBytes;
    }
  }
}

TEST(Rows, ABlitChangesTheOrderOfChannelsOrTheirSize) {
  constexpr int32_t kWidth = 7;
  Bytes source(4 * kWidth);
  for (size_t at = 0; at < source.size(); ++at) source[at] = static_cast<std::byte>(at);
  const auto blitTo = [&](VkFormat id) {
    const Format& format = *findFormat(id);
    Bytes out(size_t{format.blockBytes} * kWidth);
    const Stretch same{{0, 1}, {0, 1}};
    Blit({*findFormat(VK_FORMAT_R8G8B8A8_UNORM), {kWidth, 1, 1}, {.rowBytes = source.size()}, source.data()},
         {Stretch{{0, kWidth}, {0, kWidth}}, same, same}, Filter::Linear, format, {.rowBytes = out.size()}, out.data())
        .run(0, 1);
    return out;
  };
  const Bytes swapped = blitTo(VK_FORMAT_B8G8R8A8_UNORM);
  const Bytes widened = blitTo(VK_FORMAT_R16G16B16A16_UNORM);
  for (size_t at = 0; at < source.size(); ++at) {
    EXPECT_EQ(swapped[at], source[at % 2 == 0 ? at ^ 2 : at]);
    EXPECT_EQ(widened[2 * at + 1], source[at]);
  }
}

}  // namespace
}  // namespace scoria::image
