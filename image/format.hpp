// The formats that images and texel buffers can have, and where their channels lie. The table comes from vk.xml.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

namespace scoria::image {

enum class Numeric : uint8_t { Unorm, Snorm, Srgb, Uint, Sint, Sfloat, Ufloat };
enum class Codec : uint8_t { Plain, SharedExponent, Bc1, Bc2, Bc3, Bc4, Bc5, Bc6, Bc7 };
enum class Aspect : uint8_t { Color, Depth, Stencil, DepthStencil };

inline constexpr uint32_t kMaxBlockBytes = 16;
inline constexpr uint32_t kCompressedBlockSide = 4;

struct Channel {
  uint8_t offsetBits = 0;
  uint8_t bits = 0;
};

struct Format {
  uint32_t id;            // the VkFormat
  std::string_view name;  // without VK_FORMAT_
  uint8_t blockBytes;
  uint8_t wordBytes;  // a block is one to four words, and no channel spans two
  Numeric numeric;
  Codec codec;
  Aspect aspect;
  uint8_t channelCount;
  std::array<Channel, 4> channels;  // red (or depth, or stencil), green, blue, alpha
  std::array<uint32_t, 2> planes;   // the ids of what is stored: depth and stencil lie apart

  bool isCompressed() const { return codec >= Codec::Bc1; }
  bool isInteger() const { return numeric == Numeric::Uint || numeric == Numeric::Sint; }
  uint32_t blockSide() const { return isCompressed() ? kCompressedBlockSide : 1; }
  uint32_t planeCount() const { return aspect == Aspect::DepthStencil ? 2 : 1; }

  // A format of alpha alone counts four channels, of which three are not stored and read as zero.
  bool stores(size_t channel) const {
    return channel < channelCount && (isCompressed() || channels[channel].bits != 0);
  }

  // Whether shaders can write it, and whether they can use atomics on it.
  bool isWritable() const {
    return codec == Codec::Plain && aspect == Aspect::Color && numeric != Numeric::Srgb &&
           std::has_single_bit(blockBytes);
  }
  bool hasAtomics() const { return isWritable() && channelCount == 1 && blockBytes >= 4; }
};

std::span<const Format> allFormats();

// Null for a format that Scoria does not have.
const Format* findFormat(uint32_t id);

}  // namespace scoria::image
