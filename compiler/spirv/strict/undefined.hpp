// For the `strict` check: the operands for which SPIR-V leaves a result undefined.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// Taints the result of an instruction that has just been translated and located, in the invocations where it is
// undefined.
void taintUndefinedResult(Translator& translator, const Instruction& instruction);

// Whether a lane (I32) is inactive, or not in the subgroup at all.
Expr isMissingLane(Expr lane);

}  // namespace scoria::compiler::spirv
