// Readies an ImageBinding, whose descriptors have been copied in, for its routine.
#pragma once

#include <cstddef>
#include <span>

#include "abi/image_binding.hpp"
#include "compiler/image/variant.hpp"

namespace scoria::runtime {

compiler::image::Variant variantFor(const compiler::image::Operation& operation, const ImageBinding& binding,
                                    uint32_t lanes);

// For a variant without objection. `spare` stands in for a view that is too small to hold a texel.
void setTexels(ImageBinding& binding, std::byte* texels, std::span<std::byte, 64> spare);

}  // namespace scoria::runtime
