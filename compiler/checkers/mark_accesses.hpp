// Decides which accesses and fences the checkers have to see.
#pragma once

#include "compiler/interface/options.hpp"
#include "compiler/ir/function.hpp"

namespace scoria::compiler::checkers {

// Sets the checkers' members of ir::Access and ir::Resources, in a function that has been through the passes.
void markAccesses(ir::Function& function, const Options& options);

}  // namespace scoria::compiler::checkers
