// Conversions between the words of an uncompressed texel and the values that shaders see.
#pragma once

#include "compiler/image/values.hpp"

namespace scoria::compiler::image {

// F32, I32 or I64: what the format's channels decode to.
ir::Type channelType(const Format& format);

// One value for each channel that the format has.
Values decodeWords(const Format& format, const Values& words);

// For a format that can be written or drawn to, and components of its channelType.
Values encodeWords(const Format& format, const Texel& texel);

// Brings a value from outside the image into the range of a normalised format.
Expr clampToFormat(const Format& format, Expr value);

// An I32 or an F32, divided by 2^bits - 1.
Expr normalize(Expr value, uint32_t bits);

Expr srgbToLinear(Expr byte);
Expr halfToFloat(Expr bits);

// Supplies the channels that a format lacks, and applies a view's swizzle.
Texel expand(const Values& channels, const std::array<Swizzle, 4>& swizzle);

}  // namespace scoria::compiler::image
