// Floats of 16, 11 and 10 bits. All have five bits of exponent, as does the shared exponent.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace scoria::image {

inline constexpr uint32_t kExponentBits = 5;
inline constexpr int kExponentBias = 15;

// Those of 11 and 10 bits are the high bits of a half.
inline float decodeHalfMagnitude(uint32_t field) {
  const uint32_t exponent = field >> 10;
  if (exponent == 0) return static_cast<float>(field) * 0x1p-24F;
  return std::bit_cast<float>((field << 13) + ((exponent == 31 ? 255U - 31 : 127U - kExponentBias) << 23));
}

// Rounds to the nearest, and ties to even. Finite values saturate, and negative ones become zero.
inline uint32_t encodeUnsignedFloat(float value, uint32_t mantissaBits) {
  const uint32_t infinity = ((1U << kExponentBits) - 1) << mantissaBits;
  if (std::isnan(value)) return infinity | ((1U << mantissaBits) - 1);
  if (value <= 0) return 0;
  if (std::isinf(value)) return infinity;
  if (value < 0x1p-14F) return std::lrint(value * static_cast<float>(1U << (kExponentBias - 1 + mantissaBits)));
  // A carry out of the mantissa adds one to the exponent.
  const uint32_t rebiased = std::bit_cast<uint32_t>(value) - ((127U - kExponentBias) << 23);
  const uint32_t dropped = 23 - mantissaBits;
  return std::min((rebiased + (1U << (dropped - 1)) - 1 + (rebiased >> dropped & 1)) >> dropped, infinity - 1);
}

inline float decodeHalf(uint32_t field) {
  return std::bit_cast<float>(std::bit_cast<uint32_t>(decodeHalfMagnitude(field & 0x7FFF)) | field >> 15 << 31);
}

inline uint32_t encodeHalf(float value) {
  return std::bit_cast<uint32_t>(value) >> 31 << 15 | encodeUnsignedFloat(std::abs(value), 10);
}

}  // namespace scoria::image
