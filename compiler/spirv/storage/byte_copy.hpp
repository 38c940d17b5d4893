// OpCopyMemorySized: copies a number of bytes, whatever they hold.
#pragma once

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// `sizeBytes` is an unsigned integer of any width.
void copyBytes(Translator& translator, const Pointer& to, ir::Access writing, const Pointer& from, ir::Access reading,
               Expr sizeBytes);

}  // namespace scoria::compiler::spirv
