// What shaders read from each format, and write to it.
#include <cmath>
#include <random>

#include "image/encode.hpp"
#include "tests/image/driver/image_test.hpp"

namespace scoria::tests {
namespace {

using image::Format;
using image::Numeric;

class Formats : public ImageTest {
 protected:
  Formats() { options.validate = false; }  // the layer may not know the newest formats

  // The uncompressed colour formats of one GLSL type that have a feature.
  std::vector<const Format*> formatsWith(VkFormatFeatureFlags feature, const std::string& prefix) {
    std::vector<const Format*> found;
    for (const Format& format : image::allFormats()) {
      VkFormatProperties properties{};
      vkGetPhysicalDeviceFormatProperties(gpu().physicalDevice(), static_cast<VkFormat>(format.id), &properties);
      const char* formatPrefix = format.numeric == Numeric::Uint ? "u" : format.numeric == Numeric::Sint ? "i" : "";
      if ((properties.optimalTilingFeatures & feature) != 0 && formatPrefix == prefix && !format.isCompressed() &&
          format.aspect == image::Aspect::Color && format.wordBytes < 8) {
        found.push_back(&format);
      }
    }
    return found;
  }

  // It fits every format of its type.
  static Vec4 colorOf(const std::string& prefix) {
    return prefix == "u" ? Vec4{200, 7, 90, 2} : prefix == "i" ? Vec4{-100, 7, 90, -2} : Vec4{0.8125, 0.1875, 0.375, 1};
  }

  static VkClearColorValue bitsOf(const std::string& prefix) {
    VkClearColorValue value{};
    for (size_t i = 0; i < 4; ++i) {
      const float number = colorOf(prefix)[i];
      value.int32[i] = prefix.empty() ? std::bit_cast<int32_t>(number) : static_cast<int32_t>(number);
    }
    return value;
  }

  Floats blockTexels(VkFormat format, const Words& block, const std::vector<Vec4>& texels, uint32_t components) {
    return evaluate("uniform sampler2D t", sampled(make({.format = format, .extent = {4, 4, 1}}, {block})),
                    "texelFetch(t, ivec2(p.xy), 0)", texels, components);
  }

  // A hash of `word(texel)` over 4096 random blocks, in which every mode and pattern is likely to occur.
  uint32_t hashOfRandomBlocks(VkFormat format, const std::string& word) {
    std::mt19937 random(1);
    Words blocks(4096 * 4);
    for (uint32_t& bits : blocks) bits = random();
    if (format == VK_FORMAT_BC7_UNORM_BLOCK) {
      for (size_t i = 0; i < blocks.size(); i += 4) blocks[i] = (blocks[i] | 1) << i / 4 % 8;
    }
    const Buffer hash = buffer("hash", 4);
    run(R"(layout(local_size_x = 16, local_size_y = 4) in;
           layout(binding = 0) uniform sampler2D t;
           layout(binding = 1) buffer Hash { uint hash; };
           void main() {
             uvec2 at = gl_GlobalInvocationID.xy;
             vec4 texel = texelFetch(t, ivec2(at), 0);
             uint mixed = (()" +
            word + R"() ^ at.y << 8 ^ at.x) * 0x9E3779B1u;
             atomicAdd(hash, mixed ^ mixed >> 15);
           })",
        {.groups = {16, 64}, .bindings = {sampled(make({.format = format, .extent = {256, 256, 1}}, {blocks})), hash}});
    return hash.read()[0];
  }
};

TEST_F(Formats, ShadersReadWhatClearsWrite) {
  for (const std::string prefix : {"", "u", "i"}) {
    const std::vector<const Format*> formats = formatsWith(VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT, prefix);
    ASSERT_GE(formats.size(), 10);
    Binding images = Binding::ofImages(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, {});
    std::vector<Vec4> indices;
    for (const Format* format : formats) {
      const Image image = make({.format = static_cast<VkFormat>(format->id), .extent = {3, 2, 1}});
      clear(image, bitsOf(prefix), image.all());
      indices.push_back({static_cast<float>(images.count())});
      images.images.push_back(sampled(image).images[0]);
    }
    const Floats read = evaluate("uniform " + prefix + "sampler2D t[" + std::to_string(formats.size()) + "]", images,
                                 "texelFetch(t[nonuniformEXT(int(p.x))], ivec2(2, 1), 0)", indices, 4);
    for (size_t i = 0; i < read.size(); ++i) {
      const Format& format = *formats[i / 4];
      const size_t channel = i % 4;
      const float expected = format.stores(channel) ? colorOf(prefix)[channel] : channel == 3 ? 1 : 0;
      const double tolerance = std::max(std::ldexp(1.2, -format.channels[format.stores(0) ? 0 : 3].bits), 1e-6);
      EXPECT_NEAR(read[i], expected, tolerance) << format.name << " channel " << channel;
    }
  }
}

TEST_F(Formats, ShadersWriteWhatClearsWrite) {
  for (const std::string prefix : {"", "u", "i"}) {
    const std::vector<const Format*> formats = formatsWith(VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT, prefix);
    ASSERT_GE(formats.size(), 10);
    Binding binding = Binding::ofImages(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, {});
    std::vector<Image> images;
    for (const Format* format : formats) {
      images.push_back(make({.format = static_cast<VkFormat>(format->id), .usage = VK_IMAGE_USAGE_STORAGE_BIT}));
      binding.images.push_back(storage(images.back()).images[0]);
    }
    run("layout(binding = 0) writeonly uniform " + prefix + "image2D t[" + std::to_string(formats.size()) + "];" +
            "layout(push_constant) uniform Push { " + prefix + "vec4 color; };" +
            "void main() { imageStore(t[gl_WorkGroupID.x], ivec2(0), color); }",
        {.groups = {binding.count()}, .push = {bitsOf(prefix)}, .bindings = {binding}});
    for (size_t i = 0; i < formats.size(); ++i) {
      const auto expected = image::encodeTexel(*formats[i], std::to_array(bitsOf(prefix).uint32));
      EXPECT_THAT(download(images[i], formats[i]->blockBytes).read<std::byte>(),
                  testing::ElementsAreArray(expected.data(), formats[i]->blockBytes))
          << formats[i]->name;
    }
  }
}

TEST_F(Formats, EveryByteIsConvertedAccurately) {
  std::vector<uint8_t> bytes;
  std::vector<Vec4> texels;
  for (const float value : counting(256)) {
    bytes.push_back(static_cast<uint8_t>(value));
    texels.push_back({value});
  }
  const auto converted = [&](VkFormat format) {
    return evaluate("uniform sampler2D t", sampled(make({.format = format, .extent = {256, 1, 1}}, {bytes})),
                    "texelFetch(t, ivec2(p.xy), 0)", texels);
  };
  const Floats normalised = converted(VK_FORMAT_R8_UNORM);
  const Floats linear = converted(VK_FORMAT_R8_SRGB);
  for (const uint8_t byte : bytes) {
    const float value = static_cast<float>(byte) / 255;
    const double expected = value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
    EXPECT_EQ(normalised[byte], value);
    EXPECT_NEAR(linear[byte], expected, expected * 5e-6);
  }
  EXPECT_EQ(linear[255], 1);
}

TEST_F(Formats, DepthAndStencilAreSeparateAspects) {
  Image image =
      make({.format = VK_FORMAT_D24_UNORM_S8_UINT, .aspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT});
  image.aspects = VK_IMAGE_ASPECT_STENCIL_BIT;
  upload(image, buffer("stencil", Words{77}), image.wholeLevel(0));
  const Binding stencil = sampled(image);
  image.aspects = VK_IMAGE_ASPECT_DEPTH_BIT;
  upload(image, buffer("depth", Words{0x55FFFFFF}), image.wholeLevel(0));
  EXPECT_EQ(evaluate("uniform sampler2D t", sampled(image), "texture(t, p.xy)"), Floats{1});
  EXPECT_EQ(evaluate("uniform usampler2D t", stencil, "texture(t, p.xy)"), Floats{77});
}

TEST_F(Formats, Bc1HasTwoKindsOfPalette) {
  constexpr uint32_t kCodes = 0b11'10'01'00 << 8;
  const std::vector<Vec4> row{{0, 1}, {1, 1}, {2, 1}, {3, 1}};
  EXPECT_THAT(blockTexels(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {0x001F'F800, kCodes}, row, 4),
              areNear({1, 0, 0, 1, 0, 0, 1, 1, 2 / 3.0, 0, 1 / 3.0, 1, 1 / 3.0, 0, 2 / 3.0, 1}, 0.005F));
  EXPECT_THAT(blockTexels(VK_FORMAT_BC1_RGBA_UNORM_BLOCK, {0xF800'07E0, kCodes}, row, 4),
              areNear({0, 1, 0, 1, 1, 0, 0, 1, 0.5, 0.5, 0, 1, 0, 0, 0, 0}, 0.005F));
}

TEST_F(Formats, Bc2ToBc5) {
  EXPECT_THAT(blockTexels(VK_FORMAT_BC2_SRGB_BLOCK, {0, 0x3000'0000, 0xF800'0000, 0xC000'0000}, {{3, 3}}, 4),
              areNear({0.402F, 0, 0, 0.2F}, 0.006F));
  // Texel 5 has code 2, which spans the two words.
  EXPECT_THAT(blockTexels(VK_FORMAT_BC3_UNORM_BLOCK, {0x0000'00FF, 1, 0x07E0, 0}, {{1, 1}}, 4),
              areNear({0, 1, 0, 6 / 7.0}, 0.005F));
  EXPECT_THAT(blockTexels(VK_FORMAT_BC4_UNORM_BLOCK, {0b111'110'011 << 16 | 0x6400, 0}, {{0}, {1}, {2}}, 1),
              areNear({40 / 255.0, 0, 1}, 0.005F));
  EXPECT_THAT(blockTexels(VK_FORMAT_BC5_SNORM_BLOCK, {0x0080, 0, 0b110 << 16 | 0x1000, 0}, {{}}, 2), areNear({-1, -1}));
}

// Both formats are specified to the bit. Mesa's decoders give the same hashes.
TEST_F(Formats, Bc6AndBc7InEveryMode) {
  const std::string halves = "packHalf2x16(texel.rg + 1e-20) + 77 * packHalf2x16(texel.ba + 1e-20)";
  EXPECT_EQ(hashOfRandomBlocks(VK_FORMAT_BC6H_UFLOAT_BLOCK, halves), 306067860);
  EXPECT_EQ(hashOfRandomBlocks(VK_FORMAT_BC6H_SFLOAT_BLOCK, halves), 1324183812);
  EXPECT_EQ(hashOfRandomBlocks(VK_FORMAT_BC7_UNORM_BLOCK, "packUnorm4x8(texel)"), 3438433598);
}

TEST_F(Formats, CompressedTexelsAreFilteredAcrossBlocks) {
  // In mode 6, one block has all its endpoints at zero and the other at 255.
  const Words blocks{0x40, 0, 0, 0, 0xFFFF'FFC0, 0xFFFF'FFFF, 1, 0};
  const Image image = make({.format = VK_FORMAT_BC7_UNORM_BLOCK, .extent = {6, 3, 1}}, {blocks});
  EXPECT_THAT(evaluate("uniform sampler2D t", sampled(image, {.magFilter = VK_FILTER_LINEAR}), "texture(t, p.xy / 6)",
                       {{3.75, 2}, {5, 1}, {0, 1}}),
              areNear({0.25, 1, 0.5}, 0.005F));
}

}  // namespace
}  // namespace scoria::tests
