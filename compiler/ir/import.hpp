// Brings values into a sealed Block.
#pragma once

#include "compiler/ir/builder.hpp"

namespace scoria::compiler::ir {

// Gives an equal value of which the block's code can assume nothing.
Value importValue(Builder& builder, Value value);

}  // namespace scoria::compiler::ir
