#include "compiler/image/texels/convert.hpp"

#include <cmath>
#include <limits>

#include "compiler/maths/polynomial.hpp"

namespace scoria::compiler::image {
namespace {

constexpr uint32_t kHalfMagnitudeBits = 15;  // unsigned floats are halves that lack the sign and some low bits
constexpr uint32_t kHalfInfinity = 0x7C00;

double greatestOf(uint32_t bits) { return std::ldexp(1.0, static_cast<int>(bits)) - 1; }

Numeric numericOf(const Format& format, uint32_t channel) {
  return format.numeric == Numeric::Srgb && channel == 3 ? Numeric::Unorm : format.numeric;
}

Expr decodeChannel(Numeric numeric, Expr word, uint32_t shift, uint32_t bits) {
  if (bits >= 32) return numeric == Numeric::Sfloat ? word.asFloat() : word;
  const bool isSigned = numeric == Numeric::Snorm || numeric == Numeric::Sint;
  const Expr wide = word.zext(ir::Type::I32);
  const Expr field = isSigned ? ashr(wide << (32 - shift - bits), 32 - bits) : lowBits(wide >> shift, bits);
  switch (numeric) {
    case Numeric::Unorm: return normalize(field, bits);
    case Numeric::Snorm: return max(normalize(field, bits - 1), -1);
    case Numeric::Srgb: return srgbToLinear(field);
    case Numeric::Sfloat: return halfToFloat(field);
    case Numeric::Ufloat: return halfToFloat(field << (kHalfMagnitudeBits - bits));
    default: return field;
  }
}

Values decodeSharedExponent(const Format& format, Expr word) {
  // The exponent has a bias of 15, and scales mantissas of 9 bits.
  const Expr scale = (((word >> 27) + (127 - 15 - 9)) << 23).asFloat();
  Values channels;
  for (const auto [shift, bits] : std::span(format.channels).first(format.channelCount)) {
    channels.push_back(toFloat(lowBits(word >> shift, bits)) * scale);
  }
  return channels;
}

Expr halfBits(Expr number) { return number.convert(ir::Op::FConvert, ir::Type::F16).bits().zext(ir::Type::I32); }

// Finite values saturate, and negative ones become zero.
Expr encodeUnsignedFloat(Expr number, uint32_t bits) {
  const uint32_t shift = kHalfMagnitudeBits - bits;
  const uint32_t infinity = kHalfInfinity >> shift;
  const Expr finite = umin((halfBits(max(number, 0)) + (1U << (shift - 1))) >> shift, infinity - 1);
  const Expr ordered = select(eq(number, std::numeric_limits<double>::infinity()), infinity, finite);
  return select(isNan(number), infinity | 1, ordered);
}

// The power 1/2.4 is the power 5/3 of a fourth root. The polynomial is within 1e-5 of the curve, and exact at white.
Expr linearToSrgb(Expr linear) {
  const Expr curve =
      maths::polynomial(sqrt(sqrt(linear)) - 1, {1, 1.7580092, 0.58063385, -0.0943245581, -0.042021837, -0.0635181499});
  return select(linear <= 0.0031308, linear * 12.92, curve);
}

// Integers that do not fit saturate, as they do on GPUs.
Expr encodeChannel(Numeric numeric, Expr value, uint32_t bits) {
  if (bits >= 32) return value.isFloat() ? value.bits() : value;
  const int32_t greatestSigned = (1 << (bits - 1)) - 1;
  switch (numeric) {
    case Numeric::Uint: return umin(value, (1U << bits) - 1);
    case Numeric::Sint: return lowBits(clamp(value, -greatestSigned - 1, greatestSigned), bits);
    case Numeric::Sfloat: return halfBits(value);
    case Numeric::Ufloat: return encodeUnsignedFloat(value, bits);
    case Numeric::Srgb: return toInteger(roundEven(linearToSrgb(clamp(value, 0, 1)) * greatestOf(bits)));
    case Numeric::Snorm:
      return lowBits(toInteger(roundEven(select(isNan(value), 0, clamp(value, -1, 1)) * greatestSigned)), bits);
    default: return toInteger(roundEven(clamp(value, 0, 1) * greatestOf(bits)));
  }
}

}  // namespace

ir::Type channelType(const Format& format) {
  return !format.isInteger() ? ir::Type::F32 : format.wordBytes == 8 ? ir::Type::I64 : ir::Type::I32;
}

Expr clampToFormat(const Format& format, Expr value) {
  if (format.numeric == Numeric::Snorm) return clamp(value, -1, 1);
  return format.numeric == Numeric::Unorm || format.numeric == Numeric::Srgb ? clamp(value, 0, 1) : value;
}

// Multiplying by the reciprocal is often one unit off. Narrow fields avoid a division by splitting it in two, so
// that the larger product is exact.
Expr normalize(Expr value, uint32_t bits) {
  const Expr number = value.isFloat() ? value : toFloat(value);
  if (bits <= 1) return number;
  if (bits > 11) return number / greatestOf(bits);
  const double high = std::ldexp(greatestOf(bits) + 2, -2 * static_cast<int>(bits));
  return fma(number, high, number * (1 / greatestOf(bits) - high));
}

// The power 2.4 is a square times the power 0.8 of a root. That is a polynomial around one, so that white is exact; its
// relative error is below 4e-6. A table would need a gather, which takes several times as long.
Expr srgbToLinear(Expr byte) {
  const Expr number = toFloat(byte);
  const Expr base = fma(number - 255, 1 / (255 * 1.055), 1);
  const Expr rest = maths::polynomial(sqrt(base) - 1, {1, 0.800000668, -0.0799076185, 0.0340606086, -0.000891084608,
                                                       0.0729184449, 0.0997434035, 0.0819309652});
  return select(number <= 10, number * (1 / (255 * 12.92)), base * base * rest);
}

Expr halfToFloat(Expr bits) { return bits.zext(ir::Type::I16).asFloat().convert(ir::Op::FConvert, ir::Type::F32); }

Values decodeWords(const Format& format, const Values& words) {
  if (format.codec == Codec::SharedExponent) return decodeSharedExponent(format, words[0]);
  const uint32_t wordBits = 8 * format.wordBytes;
  Values channels;
  for (uint32_t i = 0; i < format.channelCount; ++i) {
    const auto [offset, bits] = format.channels[i];
    channels.push_back(decodeChannel(numericOf(format, i), words[offset / wordBits], offset % wordBits, bits));
  }
  return channels;
}

Values encodeWords(const Format& format, const Texel& texel) {
  const uint32_t wordBits = 8 * format.wordBytes;
  Values words(format.blockBytes / format.wordBytes);
  for (uint32_t i = 0; i < format.channelCount; ++i) {
    if (!format.stores(i)) continue;
    const auto [offset, bits] = format.channels[i];
    const Expr field = encodeChannel(numericOf(format, i), texel[i], bits) << (offset % wordBits);
    Expr& word = words[offset / wordBits];
    word = word.value() == nullptr ? field : word | field;
  }
  for (Expr& word : words) word = word.zext(ir::integerType(wordBits));
  return words;
}

Texel expand(const Values& channels, const std::array<Swizzle, 4>& swizzle) {
  Texel texel;
  for (size_t i = 0; i < texel.size(); ++i) {
    const auto source = static_cast<size_t>(swizzle[i]);
    const bool isOne = swizzle[i] == Swizzle::A || swizzle[i] == Swizzle::One;
    texel[i] = source < channels.size() ? channels[source] : channels[0].like(isOne ? 1 : 0);
  }
  return texel;
}

}  // namespace scoria::compiler::image
