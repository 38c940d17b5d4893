// For the `strict` check: a descriptor that differs within a subgroup must be marked NonUniform
// (VUID-RuntimeSpirv-subgroupSize-10149). Otherwise a GPU may give every invocation the first one's.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// Checks the descriptors that an instruction is about to use. It has been located.
void checkDescriptorUniformity(Translator& translator, const Instruction& instruction);

}  // namespace scoria::compiler::spirv
