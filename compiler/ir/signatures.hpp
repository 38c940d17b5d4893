// What each operation takes and gives, for the verifier.
#pragma once

#include "compiler/ir/function.hpp"

namespace scoria::compiler::ir {

// Whether the node's type, operands and results suit its operation. Jumps are compared with their targets elsewhere.
bool fitsSignature(const Node* node);

// Whether `imm` names something that exists, for operations in which it is an index.
bool hasValidImmediate(const Node* node, const Resources& resources);

}  // namespace scoria::compiler::ir
