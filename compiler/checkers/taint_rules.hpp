// How the taint of an operation's result follows from those of its operands.
#pragma once

#include <span>

#include "compiler/ir/builder.hpp"

namespace scoria::compiler::checkers {

ir::Value eitherTaint(ir::Builder& builder, ir::Value a, ir::Value b);

// For a node that is pure, an import or a subgroup operation. `values` and `taints` stand for its operands.
ir::Value taintOfOperation(ir::Builder& builder, const ir::Node* node, std::span<const ir::Value> values,
                           std::span<const ir::Value> taints);

}  // namespace scoria::compiler::checkers
