// How large an integer can be. It removes the checks of indices that cannot leave their arrays.
#pragma once

#include <cstdint>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::ir {

// No invocation's value, read as unsigned, is above the result. Looks a fixed number of operations deep.
uint64_t upperBound(Value value, const Resources& resources);

}  // namespace scoria::compiler::ir
