// The built-in inputs of compute shaders, some of which the other stages have too.
#pragma once

#include "compiler/spirv/translator.hpp"
#include "host/function_ref.hpp"

namespace scoria::compiler::spirv {

Scalars builtinScalars(Translator& translator, spv::BuiltIn which);  // none if it is not one of these
Object loadInput(Translator& translator, const Pointer& pointer);

// The value of a variable that is a built-in, or a block of them.
using BuiltinSource = host::FunctionRef<Scalars(spv::BuiltIn, const Type&)>;
Object inputValue(Translator& translator, const Instruction& variable, BuiltinSource source);

// The lanes that SubgroupEqMask, SubgroupLtMask and so on stand for, as an I64.
Expr laneMask(Translator& translator, spv::BuiltIn which);
Expr allLanes(Translator& translator);
Expr laneIndex(Translator& translator);

// A mask of lanes as SPIR-V has it: four words.
Scalars maskWords(Expr mask);

}  // namespace scoria::compiler::spirv
