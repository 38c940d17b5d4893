// The depth bounds, stencil and depth tests of one sample, against the tile, for a shader that has to run before them.
#pragma once

#include "compiler/stages/fragments.hpp"

namespace scoria::compiler::stages {

// Both give the lanes of `covered` that pass. `depth` is the fragment's, before it is clamped.
Expr testDepthAndStencil(const Fragments& fragments, const FragmentState& state, uint32_t sample, Expr depth,
                         Expr covered);

// Changes nothing, and leaves out the stencil test.
Expr previewDepthTest(const Fragments& fragments, const FragmentState& state, uint32_t sample, Expr depth,
                      Expr covered);

}  // namespace scoria::compiler::stages
