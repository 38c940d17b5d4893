// Turns a colour into the bytes of a texel, for clears. Shaders convert their texels in compiled code.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "image/format.hpp"

namespace scoria::image {

// Red, green, blue and alpha: the bits of integers for an integer format, and of floats for any other.
using Color = std::array<uint32_t, 4>;

// The format is uncompressed and has one plane. The first `format.blockBytes` bytes are the texel.
std::array<std::byte, kMaxBlockBytes> encodeTexel(const Format& format, const Color& color);

}  // namespace scoria::image
