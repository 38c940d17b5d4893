// Everything in a module that comes before its functions: types, constants, execution modes and global variables.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

void translateGlobals(Translator& translator);

}  // namespace scoria::compiler::spirv
