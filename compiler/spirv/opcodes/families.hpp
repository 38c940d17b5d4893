// The translators of the opcode families. Each returns false for an instruction of another family.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// These only compute values.
bool translatePure(Translator& translator, const Instruction& instruction);
bool translateAccessChain(Translator& translator, const Instruction& instruction);
bool translateArithmetic(Translator& translator, const Instruction& instruction);
bool translateBitField(Translator& translator, const Instruction& instruction);
bool translateComposite(Translator& translator, const Instruction& instruction);
bool translateConversion(Translator& translator, const Instruction& instruction);
bool translateIntegerDot(Translator& translator, const Instruction& instruction);
bool translateMatrix(Translator& translator, const Instruction& instruction);

// These may make effects, so the builder's location has to be the instruction's.
bool translateEffect(Translator& translator, const Instruction& instruction);
bool translateAggregate(Translator& translator, const Instruction& instruction);
bool translateAtomic(Translator& translator, const Instruction& instruction);
bool translateBarrier(Translator& translator, const Instruction& instruction);
bool translateDebugging(Translator& translator, const Instruction& instruction);
bool translateFragment(Translator& translator, const Instruction& instruction);
bool translateGlsl(Translator& translator, const Instruction& instruction);
bool translateMemory(Translator& translator, const Instruction& instruction);
bool translateRayQuery(Translator& translator, const Instruction& instruction);
bool translateShaderCall(Translator& translator, const Instruction& instruction);
bool translateSubgroup(Translator& translator, const Instruction& instruction);

// A step of a large copy that is made as a whole elsewhere.
bool isLeftOut(Translator& translator, const Instruction& instruction);
// An instruction of a pure family that is for translateAggregate, because its value is too large for registers.
bool usesAggregateInMemory(Translator& translator, const Instruction& instruction);

}  // namespace scoria::compiler::spirv
