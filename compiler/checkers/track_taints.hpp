// The pass that follows unset and undefined values to the places where they matter.
#pragma once

#include "compiler/interface/options.hpp"
#include "compiler/ir/function.hpp"

namespace scoria::compiler::checkers {

// Runs before every other pass, while variables are still private memory. It leaves no ir::Op::Taint.
ir::Function trackTaints(ir::Function function, const Options& options);

}  // namespace scoria::compiler::checkers
