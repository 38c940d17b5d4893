// The fast-math modes, and the execution modes DenormFlushToZero and RoundingModeRTZ where the CPU's own modes do not
// reach: halves, and operations that only move or mask bits. Without those modes these functions change nothing.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// What an instruction computes with. Halves are widened if they have to be rounded toward zero.
Expr workingValue(Translator& translator, Expr operand);

// The inverse, for a result that has to be of `type`.
Expr finalValue(Translator& translator, Expr result, ir::Type type);

Expr flushedIfAsked(Translator& translator, Expr value);

// Of all that fast-math modes can allow, the compiler makes use of two things: it fuses operations, and it takes the
// minimum and maximum of the two zeros to be either.
bool mustBeExact(Translator& translator, const Instruction& instruction);
bool mustOrderZeros(Translator& translator, const Instruction& instruction);

}  // namespace scoria::compiler::spirv
