// Converts rows of texels to and from colours, for the commands that filter on the host.
#pragma once

#include <cstddef>
#include <span>

#include "image/format.hpp"

namespace scoria::image {

// Red, green, blue and alpha, in one vector register. For an integer format these are the bits of integers.
using Rgba = float __attribute__((vector_size(16)));

// The format is uncompressed, and has one plane and no 64-bit channel. Those it lacks are zero, or one for alpha.
void decodeRow(const Format& format, const std::byte* texels, std::span<Rgba> colors);

// What does not fit is clamped, integers included.
void encodeRow(const Format& format, std::span<const Rgba> colors, std::byte* texels);

}  // namespace scoria::image
