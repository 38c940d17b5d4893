// The check of an access's alignment: its Aligned operand, or the size of its scalars.
//
// Where only the base pointer can be at fault, the check is part of the bounds check's limit, and so costs nothing in
// a loop. Otherwise it follows the access. Programs that are misaligned in most lanes are common, so that form reports
// once and then only counts.
#pragma once

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

// The part of the check that all lanes share: a scalar Bool.
Val alignedForAllLanes(Emitter& emitter, const analysis::AccessGroup& group);

// The rest, for accesses that have been made.
void checkLaneAlignment(Emitter& emitter, const analysis::AccessGroup& group);

}  // namespace scoria::compiler::codegen
