// Instructions on images and samplers.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// Returns false for an instruction of another family. OpSampledImage, OpImage and OpImageTexelPointer only pass
// references around, and are not handled here.
bool translateImage(Translator& translator, const Instruction& instruction);

// An atomic operation through the result of `texelPointer`, an OpImageTexelPointer. Takes and returns what
// ir::Builder::atomic does.
ir::Value imageAtomic(Translator& translator, const Instruction& texelPointer, ir::Type type, ir::Access access,
                      ir::Value value, ir::Value comparator);

}  // namespace scoria::compiler::spirv
