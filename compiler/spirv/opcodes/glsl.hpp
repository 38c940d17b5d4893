// The parts of GLSL.std.450. Each is given the instruction without its set and number, and returns false for a
// function of another part.
#pragma once

#include <spirv/unified1/GLSL.std.450.h>

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

bool translateGlslGeometry(Translator& translator, const Instruction& instruction, uint32_t function);
bool translateGlslPacking(Translator& translator, const Instruction& instruction, uint32_t function);

}  // namespace scoria::compiler::spirv
