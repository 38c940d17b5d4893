#include "compiler/passes/liveness.hpp"

namespace scoria::compiler::passes {

using namespace ir;

Liveness::Liveness(const Function& function, Debugger debugger)
    : live_(function.nodeCount()), lists_(function.nodeCount()), jumps_(1) {
  markRoots(function.body(), debugger);
  while (!pending_.empty()) {
    const Node* node = pending_.back();
    pending_.pop_back();
    for (const Node* operand : node->operands) mark(operand);
    if (node->op != Op::Result) continue;
    if (node->target->op == Op::Loop) mark(node->target->operands[node->imm]);
    for (const Node* jump : jumpsTo(node->target)) mark(jump->operands[node->imm]);
  }
}

bool Liveness::markRoots(const Nodes& region, Debugger debugger) {
  bool acts = false;
  for (const Node* node : region) {
    if (isForDebugger(node->op) && debugger == Debugger::Ignored) continue;
    if (isPure(node->op)) continue;
    if ((node->op == Op::Block || node->op == Op::Loop) && !node->results.empty()) {
      lists_[node->id] = static_cast<uint32_t>(jumps_.size());
      jumps_.emplace_back();
    }
    if (isJump(node->op) && !node->operands.empty()) jumps_[lists_[node->target->id]].push_back(node);
    const bool bodyActs = markRoots(node->body, debugger);
    const bool armsAct = markRoots(node->otherwise, debugger) || bodyActs;
    const bool isRoot = node->op == Op::If ? armsAct : node->op == Op::Set || familyOf(node->op) == Family::Effect;
    if (isRoot) mark(node);
    acts = acts || isRoot || armsAct || isJump(node->op);
  }
  return acts;
}

void Liveness::mark(const Node* node) {
  if (!live_[node->id]) pending_.push_back(node);
  live_[node->id] = true;
}

}  // namespace scoria::compiler::passes
