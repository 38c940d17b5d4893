// Combines a shader's colour with the one in the tile: blending, logic operations and write masks.
#pragma once

#include "compiler/image/operation.hpp"
#include "compiler/stages/fragments.hpp"

namespace scoria::compiler::stages {

// `second` is the other source of dual-source blending. The components are F32 or I32.
void writeColor(const Fragments& fragments, const FragmentState& state, uint32_t attachment, uint32_t sample,
                const image::Texel& color, const image::Texel& second, Expr covered, bool checksUnset);

}  // namespace scoria::compiler::stages
