// Turns the state that was bound for a draw into the rasteriser's terms.
#pragma once

#include "icd/commands/draw_state.hpp"
#include "raster/draw.hpp"

namespace scoria::icd {

// `draw` has its programs and its assembly.
void applyDrawState(const DrawState& state, const raster::Target& target, raster::Draw& draw);

}  // namespace scoria::icd
