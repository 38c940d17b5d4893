// Tells a shader's author which lines need slow accesses.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "compiler/codegen/generate.hpp"

namespace scoria::compiler {

// A heading, then one line for each source line and remark, in the style of a C compiler.
std::string remarksText(const codegen::Generated& generated, std::span<const uint32_t> spirv);

}  // namespace scoria::compiler
