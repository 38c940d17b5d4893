#include "image/rows.hpp"

#include <immintrin.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <type_traits>

#include "image/encode.hpp"
#include "image/small_float.hpp"

namespace scoria::image {
namespace {

using Integers = int32_t __attribute__((vector_size(16)));

// Decodes by table, and encodes by finding a value among the points halfway between codes.
class SrgbTables {
 public:
  SrgbTables() {
    for (size_t code = 0; code < linear_.size(); ++code) {
      linear_[code] = toLinear(static_cast<double>(code));
      limits_[code] = toLinear(static_cast<double>(code) + 0.5);
    }
    for (size_t bin = 0; bin <= kBins; ++bin) {
      codes_[bin] = std::ranges::upper_bound(limits_, static_cast<float>(bin) / kBins) - limits_.begin();
    }
  }

  float decode(uint32_t code) const { return linear_[code]; }

  // From zero to one.
  int32_t encode(float value) const {
    const uint8_t code = codes_[static_cast<int32_t>(value * kBins)];
    return code + static_cast<int32_t>(value >= limits_[code]);
  }

 private:
  static constexpr size_t kBins = 4096;  // narrow enough that none holds two limits

  static float toLinear(double code) {
    const double value = code / 255;
    return static_cast<float>(value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4));
  }

  std::array<float, 256> linear_{};
  std::array<float, 256> limits_{};
  std::array<uint8_t, kBins + 1> codes_{};
};

const SrgbTables& srgbTables() {
  static const SrgbTables tables;
  return tables;
}

// A NaN becomes zero.
Rgba saturate(Rgba color) { return _mm_min_ps(_mm_max_ps(color, Rgba{}), _mm_set1_ps(1)); }

Integers nearestIntegers(Rgba color) { return std::bit_cast<Integers>(_mm_cvtps_epi32(color)); }

Rgba swapRedAndBlue(Rgba color) { return _mm_shuffle_ps(color, color, _MM_SHUFFLE(3, 0, 1, 2)); }

bool isFourBytes(const Format& format) {
  return format.channelCount == 4 && format.channels[0].bits == 8 &&
         (format.numeric == Numeric::Unorm || format.numeric == Numeric::Srgb);
}

bool isFourHalves(const Format& format) {
  return format.numeric == Numeric::Sfloat && format.channelCount == 4 && format.blockBytes == 8 &&
         __builtin_cpu_supports("f16c");
}

void decodeFourBytes(const Format& format, const std::byte* texels, std::span<Rgba> colors) {
  const bool isBlueFirst = format.channels[0].offsetBits != 0;
  const SrgbTables* srgb = format.numeric == Numeric::Srgb ? &srgbTables() : nullptr;
  for (Rgba& color : colors) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(texels);
    const Rgba stored =
        srgb != nullptr
            ? Rgba{srgb->decode(bytes[0]), srgb->decode(bytes[1]), srgb->decode(bytes[2]), bytes[3] / 255.0F}
            : _mm_cvtepi32_ps(_mm_unpacklo_epi16(_mm_unpacklo_epi8(_mm_loadu_si32(bytes), __m128i{}), __m128i{})) / 255;
    color = isBlueFirst ? swapRedAndBlue(stored) : stored;
    texels += 4;
  }
}

void encodeFourBytes(const Format& format, std::span<const Rgba> colors, std::byte* texels) {
  const bool isBlueFirst = format.channels[0].offsetBits != 0;
  const SrgbTables* srgb = format.numeric == Numeric::Srgb ? &srgbTables() : nullptr;
  for (const Rgba color : colors) {
    const Rgba stored = saturate(isBlueFirst ? swapRedAndBlue(color) : color);
    Integers codes = nearestIntegers(stored * 255);
    if (srgb != nullptr) {
      codes = Integers{srgb->encode(stored[0]), srgb->encode(stored[1]), srgb->encode(stored[2]), codes[3]};
    }
    const __m128i shorts = _mm_packs_epi32(std::bit_cast<__m128i>(codes), __m128i{});
    _mm_storeu_si32(texels, _mm_packus_epi16(shorts, shorts));
    texels += 4;
  }
}

[[gnu::target("f16c")]] void decodeFourHalves(const std::byte* texels, std::span<Rgba> colors) {
  for (size_t i = 0; i < colors.size(); ++i) colors[i] = _mm_cvtph_ps(_mm_loadu_si64(texels + 8 * i));
}

[[gnu::target("f16c")]] void encodeFourHalves(std::span<const Rgba> colors, std::byte* texels) {
  for (size_t i = 0; i < colors.size(); ++i) {
    _mm_storeu_si64(texels + 8 * i, _mm_cvtps_ph(colors[i], _MM_FROUND_TO_NEAREST_INT));
  }
}

uint32_t greatestField(uint32_t bits) { return static_cast<uint32_t>((uint64_t{1} << bits) - 1); }

int32_t signedField(uint32_t field, uint32_t bits) { return static_cast<int32_t>(field << (32 - bits)) >> (32 - bits); }

// Reads no byte beyond the channel's word.
uint32_t readField(const Format& format, const std::byte* texel, Channel channel) {
  const uint32_t wordBits = 8 * format.wordBytes;
  const std::byte* start = texel + (channel.offsetBits & -wordBits) / 8;
  uint32_t word = 0;
  switch (format.wordBytes) {
    case 1: std::memcpy(&word, start, 1); break;
    case 2: std::memcpy(&word, start, 2); break;
    default: std::memcpy(&word, start, 4);
  }
  return word >> (channel.offsetBits & (wordBits - 1)) & greatestField(channel.bits);
}

float decodeField(Numeric numeric, uint32_t field, uint32_t bits) {
  switch (numeric) {
    case Numeric::Unorm: return static_cast<float>(field) / static_cast<float>(greatestField(bits));
    case Numeric::Snorm:
      return std::max(static_cast<float>(signedField(field, bits)) / static_cast<float>(greatestField(bits - 1)), -1.F);
    case Numeric::Srgb: return srgbTables().decode(field);
    case Numeric::Uint: return std::bit_cast<float>(field);
    case Numeric::Sint: return std::bit_cast<float>(signedField(field, bits));
    case Numeric::Ufloat: return decodeHalfMagnitude(field << (15 - bits));
    case Numeric::Sfloat: break;
  }
  if (bits == 32) return std::bit_cast<float>(field);
  return decodeHalf(field);
}

Rgba decodeAnyTexel(const Format& format, const std::byte* texel) {
  Rgba color{0, 0, 0, format.isInteger() ? std::bit_cast<float>(1) : 1};
  for (uint32_t i = 0; i < format.channelCount; ++i) {
    const Channel channel = format.channels[i];
    const uint32_t field = readField(format, texel, channel);
    if (format.codec == Codec::SharedExponent) {
      // The exponent has a bias of 15, and scales mantissas of 9 bits.
      color[i] = std::ldexp(static_cast<float>(field), static_cast<int>(readField(format, texel, {27, 5})) - 15 - 9);
    } else {
      color[i] = decodeField(format.numeric, field, channel.bits);
    }
  }
  return color;
}

// Whether a block can be handled as one integer.
bool isWholeWord(const Format& format) { return format.codec == Codec::Plain && format.blockBytes <= sizeof(uint64_t); }

// Floats are exact enough for channels of up to 16 bits.
bool isNarrowUnorm(const Format& format) { return format.numeric == Numeric::Unorm && format.channels[0].bits <= 16; }

// Calls `visit` with the size of a block as a constant.
template <class Visit>
void withBlockBytes(const Format& format, const Visit& visit) {
  switch (format.blockBytes) {
    case 1: return visit(std::integral_constant<size_t, 1>());
    case 2: return visit(std::integral_constant<size_t, 2>());
    case 3: return visit(std::integral_constant<size_t, 3>());
    case 4: return visit(std::integral_constant<size_t, 4>());
    case 6: return visit(std::integral_constant<size_t, 6>());
    default: return visit(std::integral_constant<size_t, 8>());
  }
}

template <class Decode>
void decodeWords(const Format& format, const std::byte* texels, std::span<Rgba> colors, Decode decode) {
  withBlockBytes(format, [=](auto blockBytes) {
    for (size_t i = 0; i < colors.size(); ++i) {
      uint64_t word = 0;
      std::memcpy(&word, texels + i * blockBytes, blockBytes);
      colors[i] = decode(word);
    }
  });
}

template <class Encode>
void encodeWords(const Format& format, std::span<const Rgba> colors, std::byte* texels, Encode encode) {
  withBlockBytes(format, [=](auto blockBytes) {
    for (size_t i = 0; i < colors.size(); ++i) {
      const uint64_t word = encode(colors[i]);
      std::memcpy(texels + i * blockBytes, &word, blockBytes);
    }
  });
}

// A channel that the format lacks has no bits, and so is always zero.
struct Fields {
  explicit Fields(const Format& format) {
    for (uint32_t i = 0; i < format.channelCount; ++i) {
      offsets[i] = format.channels[i].offsetBits;
      masks[i] = static_cast<int32_t>(greatestField(format.channels[i].bits));
    }
    if (format.channelCount < 4) missing[3] = 1;
  }

  Integers split(uint64_t word) const {
    const auto at = [&](size_t i) { return static_cast<int32_t>(word >> offsets[i]); };
    return Integers{at(0), at(1), at(2), at(3)} & masks;
  }

  uint64_t join(Integers fields) const {
    const auto at = [&, kept = fields & masks](size_t i) {
      return uint64_t{static_cast<uint32_t>(kept[i])} << offsets[i];
    };
    return at(0) | at(1) | at(2) | at(3);
  }

  std::array<uint32_t, 4> offsets{};
  Integers masks{};
  Rgba missing{};
};

// Whole words of the commonest kinds, without a decision for each texel. False for other formats.
bool decodeCommonWords(const Format& format, const std::byte* texels, std::span<Rgba> colors) {
  const Fields fields(format);
  if (isNarrowUnorm(format)) {
    const Rgba scales = _mm_max_ps(__builtin_convertvector(fields.masks, Rgba), _mm_set1_ps(1));
    decodeWords(format, texels, colors, [=](uint64_t word) {
      return __builtin_convertvector(fields.split(word), Rgba) / scales + fields.missing;
    });
  } else if (format.numeric == Numeric::Ufloat) {
    decodeWords(format, texels, colors, [=](uint64_t word) {
      const Integers at = fields.split(word);
      return Rgba{decodeHalfMagnitude(at[0] << 4), decodeHalfMagnitude(at[1] << 4), decodeHalfMagnitude(at[2] << 5), 1};
    });
  } else if (format.numeric == Numeric::Sfloat && format.channelCount <= 2 && format.channels[0].bits == 16) {
    decodeWords(format, texels, colors,
                [](uint64_t word) { return Rgba{decodeHalf(word & 0xFFFF), decodeHalf(word >> 16), 0, 1}; });
  } else if (format.numeric == Numeric::Sfloat && format.channels[0].bits == 32) {
    decodeWords(format, texels, colors, [](uint64_t word) {
      const auto [red, green] = std::bit_cast<std::array<float, 2>>(word);
      return Rgba{red, green, 0, 1};
    });
  } else {
    return false;
  }
  return true;
}

bool encodeCommonWords(const Format& format, std::span<const Rgba> colors, std::byte* texels) {
  const Fields fields(format);
  if (isNarrowUnorm(format)) {
    const Rgba scales = __builtin_convertvector(fields.masks, Rgba);
    encodeWords(format, colors, texels,
                [=](Rgba color) { return fields.join(nearestIntegers(saturate(color) * scales)); });
  } else if (format.numeric == Numeric::Ufloat) {
    encodeWords(format, colors, texels, [](Rgba color) {
      return encodeUnsignedFloat(color[0], 6) | encodeUnsignedFloat(color[1], 6) << 11 |
             encodeUnsignedFloat(color[2], 5) << 22;
    });
  } else if (format.numeric == Numeric::Sfloat && format.channelCount <= 2 && format.channels[0].bits == 16) {
    encodeWords(format, colors, texels, [](Rgba color) { return encodeHalf(color[0]) | encodeHalf(color[1]) << 16; });
  } else if (format.channels[0].bits == 32) {
    encodeWords(format, colors, texels, [](Rgba color) { return std::bit_cast<std::array<uint64_t, 2>>(color)[0]; });
  } else {
    return false;
  }
  return true;
}

Color clampIntegers(const Format& format, Color color) {
  for (uint32_t i = 0; i < format.channelCount; ++i) {
    const uint32_t greatest = greatestField(format.channels[i].bits);
    const auto greatestSigned = static_cast<int32_t>(greatest >> 1);
    color[i] = format.numeric == Numeric::Uint
                   ? std::min(color[i], greatest)
                   : std::clamp(static_cast<int32_t>(color[i]), -greatestSigned - 1, greatestSigned);
  }
  return color;
}

}  // namespace

void decodeRow(const Format& format, const std::byte* texels, std::span<Rgba> colors) {
  if (isFourBytes(format)) return decodeFourBytes(format, texels, colors);
  if (isFourHalves(format)) return decodeFourHalves(texels, colors);
  if (isWholeWord(format) && decodeCommonWords(format, texels, colors)) return;
  if (format.blockBytes == sizeof(Rgba)) {
    std::memcpy(colors.data(), texels, colors.size_bytes());
    return;
  }
  for (size_t i = 0; i < colors.size(); ++i) colors[i] = decodeAnyTexel(format, texels + i * format.blockBytes);
}

void encodeRow(const Format& format, std::span<const Rgba> colors, std::byte* texels) {
  if (isFourBytes(format)) return encodeFourBytes(format, colors, texels);
  if (isFourHalves(format)) return encodeFourHalves(colors, texels);
  if (isWholeWord(format) && encodeCommonWords(format, colors, texels)) return;
  const bool isVerbatim = format.channels[0].bits == 32;
  for (const Rgba given : colors) {
    const auto color = std::bit_cast<Color>(given);
    if (isVerbatim) {
      std::memcpy(texels, color.data(), format.blockBytes);
    } else {
      const auto block = encodeTexel(format, format.isInteger() ? clampIntegers(format, color) : color);
      std::memcpy(texels, block.data(), format.blockBytes);
    }
    texels += format.blockBytes;
  }
}

}  // namespace scoria::image
