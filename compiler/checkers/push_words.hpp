// Finds the push constants that a shader reads. Only a command that has left one of them unset needs them tracked.
#pragma once

#include <cstdint>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::checkers {

static_assert(kMaxPushConstantBytes <= 64 * sizeof(uint32_t));

// A bit for each four bytes, in a function that has been through the passes.
inline uint64_t pushWordsOf(const ir::Function& function) {
  uint64_t words = 0;
  ir::forEachNode(function.body(), [&](const ir::Node* node) {
    if (node->op == ir::Op::Load && node->operands[ir::kWindowOperand]->op == ir::Op::PushWindow) words = ~uint64_t{0};
    if (node->op == ir::Op::PushConstant)
      words |= uint64_t{ir::bitWidth(node->type) > 32 ? 3U : 1U} << node->imm / sizeof(uint32_t);
  });
  return words;
}

}  // namespace scoria::compiler::checkers
