// Reads the bits of some scalars as scalars of another width.
#pragma once

#include <span>

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// Earlier scalars hold the lower bits. The sources have one type.
Scalars regroupBits(ir::Builder& builder, std::span<const ir::Value> sources, ir::Type type);

}  // namespace scoria::compiler::spirv
