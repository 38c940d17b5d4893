#include "image/encode.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "image/small_float.hpp"

namespace scoria::image {
namespace {

uint64_t lowBits(uint32_t count) { return ~uint64_t{0} >> (64 - count); }

// A NaN becomes zero.
double clampNumber(double value, double low, double high) {
  return std::isnan(value) ? 0 : std::clamp(value, low, high);
}

double linearToSrgb(double value) {
  return value <= 0.0031308 ? 12.92 * value : 1.055 * std::pow(value, 1 / 2.4) - 0.055;
}

uint64_t encodeChannel(Numeric numeric, uint32_t bits, uint32_t word) {
  const auto number = std::bit_cast<float>(word);
  switch (numeric) {
    case Numeric::Unorm:  // rounded as a shader does it, so that a drawn depth can equal a cleared one
      return std::llrint(static_cast<float>(clampNumber(number, 0, 1)) * static_cast<float>(lowBits(bits)));
    case Numeric::Snorm: return std::llround(clampNumber(number, -1, 1) * static_cast<double>(lowBits(bits - 1)));
    case Numeric::Srgb:
      return std::llround(linearToSrgb(clampNumber(number, 0, 1)) * static_cast<double>(lowBits(bits)));
    case Numeric::Uint:
    case Numeric::Sint: return word;
    case Numeric::Ufloat: return encodeUnsignedFloat(number, bits - kExponentBits);
    case Numeric::Sfloat: break;
  }
  return bits == 32 ? word : encodeHalf(number);
}

// The specification's "RGB to Shared Exponent Conversion".
uint32_t encodeSharedExponent(const Color& color) {
  constexpr int kMantissaBits = 9;
  constexpr double kGreatest = 65408;
  std::array<double, 3> values{};
  for (size_t i = 0; i < values.size(); ++i) values[i] = clampNumber(std::bit_cast<float>(color[i]), 0, kGreatest);
  const double greatest = std::ranges::max(values);
  int exponent = std::ilogb(std::max(greatest, std::ldexp(1.0, -kExponentBias - 1))) + kExponentBias + 1;
  const auto mantissa = [&](double value) {
    return static_cast<uint32_t>(std::lround(std::ldexp(value, kExponentBias + kMantissaBits - exponent)));
  };
  if (mantissa(greatest) == 1U << kMantissaBits) ++exponent;
  auto word = static_cast<uint32_t>(exponent);
  for (size_t i = values.size(); i-- > 0;) word = word << kMantissaBits | mantissa(values[i]);
  return word;
}

__uint128_t encodeBlock(const Format& format, const Color& color) {
  if (format.codec == Codec::SharedExponent) return encodeSharedExponent(color);
  // A 64-bit colour takes two of the words.
  if (format.wordBytes == 8) return uint64_t{color[1]} << 32 | color[0];
  __uint128_t block = 0;
  for (uint32_t i = 0; i < format.channelCount; ++i) {
    if (!format.stores(i)) continue;
    const Channel channel = format.channels[i];
    const Numeric numeric = format.numeric == Numeric::Srgb && i == 3 ? Numeric::Unorm : format.numeric;
    block |= __uint128_t{encodeChannel(numeric, channel.bits, color[i]) & lowBits(channel.bits)} << channel.offsetBits;
  }
  return block;
}

}  // namespace

std::array<std::byte, kMaxBlockBytes> encodeTexel(const Format& format, const Color& color) {
  return std::bit_cast<std::array<std::byte, kMaxBlockBytes>>(encodeBlock(format, color));
}

}  // namespace scoria::image
