// BC1 to BC5, whose blocks are one or two palettes, each spanned by two endpoints.
#include "compiler/image/texels/compressed.hpp"

#include "compiler/image/texels/convert.hpp"

namespace scoria::compiler::image {
namespace {

// Codes 0 and 1 are the endpoints, and later ones are steps from the first to the second.
Expr paletteValue(Expr first, Expr second, Expr code, Expr step) {
  return select(eq(code, 1), second, lerp(first, second, toFloat(max(code - 1, 0)) * step));
}

// Red, green, blue, and the one-bit alpha of BC1.
Values decodeColorBlock(const Format& format, std::span<const Expr> words, Expr texel) {
  constexpr std::array<scoria::image::Channel, 3> kEndpointChannels{{{11, 5}, {5, 6}, {0, 5}}};
  const Expr first = lowBits(words[0], 16);
  const Expr second = words[0] >> 16;
  const Expr code = lowBits(words[1] >> (texel * 2), 2);
  const Expr hasBlack = format.codec == Codec::Bc1 ? first <= second : texel.like(texel.builder().boolean(false));
  const Expr isBlack = hasBlack & eq(code, 3);
  const Expr one = toFloat(texel.like(1));
  const Expr step = select(hasBlack, one.like(0.5), 1.0 / 3);

  Values channels;
  for (const auto [shift, bits] : kEndpointChannels) {
    const Expr mixed = paletteValue(normalize(lowBits(first >> shift, bits), bits),
                                    normalize(lowBits(second >> shift, bits), bits), code, step);
    const Expr value = select(isBlack, 0, mixed);
    channels.push_back(format.numeric == Numeric::Srgb ? srgbToLinear(toInteger(roundEven(value * 255))) : value);
  }
  channels.push_back(select(isBlack, 0, one));
  return channels;
}

Expr decodeChannelBlock(bool isSigned, std::span<const Expr> words, Expr texel) {
  const auto endpoint = [&](Expr byte) { return isSigned ? signExtend(byte, 8) : lowBits(byte, 8); };
  const auto number = [&](Expr value) { return isSigned ? normalize(max(value, -127), 7) : normalize(value, 8); };
  const Expr first = endpoint(words[0]);
  const Expr second = endpoint(words[0] >> 8);
  const Expr code = BlockBits(words).read(texel * 3 + 16, 3);
  const Expr hasExtremes = first <= second;
  const Expr one = toFloat(texel.like(1));
  const Expr mixed = paletteValue(number(first), number(second), code, select(hasExtremes, one.like(0.2), 1.0 / 7));
  return select(hasExtremes & (code >= 6), select(eq(code, 7), one, isSigned ? -1 : 0), mixed);
}

}  // namespace

BlockBits::BlockBits(std::span<const Expr> words) {
  for (size_t i = 0; i < words.size(); i += 2) {
    halves_.push_back(words[i].zext(ir::Type::I64) | words[i + 1].zext(ir::Type::I64) << 32);
  }
}

Expr BlockBits::from(Expr position) const {
  const Expr shift = position.zext(ir::Type::I64);  // shifts are modulo 64
  const Expr low = halves_[0] >> shift;
  if (halves_.size() == 1) return low.zext(ir::Type::I32);
  return select(position < 64, low | (halves_[1] << 1) << (63 - shift), halves_[1] >> shift).zext(ir::Type::I32);
}

Values decodeCompressed(const Format& format, const Values& words, Expr texel) {
  if (format.codec == Codec::Bc6) return decodeBc6(format, words, texel);
  if (format.codec == Codec::Bc7) return decodeBc7(format, words, texel);

  const bool isSigned = format.numeric == Numeric::Snorm;
  const std::span<const Expr> head = std::span(words).first(2);
  const std::span<const Expr> tail = std::span(words).last(2);
  if (format.codec == Codec::Bc4) return {decodeChannelBlock(isSigned, head, texel)};
  if (format.codec == Codec::Bc5) {
    return {decodeChannelBlock(isSigned, head, texel), decodeChannelBlock(isSigned, tail, texel)};
  }
  Values channels = decodeColorBlock(format, tail, texel);
  if (format.codec == Codec::Bc2) channels[3] = normalize(BlockBits(head).read(texel * 4, 4), 4);
  if (format.codec == Codec::Bc3) channels[3] = decodeChannelBlock(false, head, texel);
  channels.resize(format.channelCount);
  return channels;
}

}  // namespace scoria::compiler::image
