#include "compiler/analysis/known_conditions.hpp"

namespace scoria::compiler::analysis {

using namespace ir;

void KnownConditions::assume(const Node* condition, bool value, int depth) {
  if (value && !isTrue_[condition->id]) {
    isTrue_[condition->id] = true;
    assumed_.push_back(condition->id);
  }
  if (depth == 0) return;
  if (condition->op == Op::Xor && condition->operands[1]->isConstant(1)) {
    assume(condition->operands[0], !value, depth - 1);
  } else if (condition->op == (value ? Op::And : Op::Or)) {
    for (const Node* operand : condition->operands) assume(operand, value, depth - 1);
  }
}

bool KnownConditions::holds(const Node* condition, int depth) const {
  if (condition->isConstant()) return condition->imm != 0;
  return isTrue_[condition->id] || (condition->op == Op::And && depth > 0 && holds(condition->operands[0], depth - 1) &&
                                    holds(condition->operands[1], depth - 1));
}

void KnownConditions::keepFirst(size_t count) {
  for (; assumed_.size() > count; assumed_.pop_back()) isTrue_[assumed_.back()] = false;
}

}  // namespace scoria::compiler::analysis
