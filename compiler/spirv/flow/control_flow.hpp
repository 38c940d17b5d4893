// Translates branches, loops, switches, phis and calls. Every call is inlined.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

void translateEntryPoint(Translator& translator);

}  // namespace scoria::compiler::spirv
