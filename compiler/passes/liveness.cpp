#include "compiler/passes/liveness.hpp"

namespace scoria::compiler::passes {

using namespace ir;

Liveness::Liveness(const Function& function, Debugger debugger)
    : live_(function.nodeCount()), jumps_(function.nodeCount()) {
  markRoots(function.body(), debugger);
  while (!pending_.empty()) {
    const Node* node = pending_.back();
    pending_.pop_back();
    for (const Node* operand : node->operands) mark(operand);
    if (node->op != Op::Result) continue;
    if (node->target->op == Op::Loop) mark(node->target->operands[node->imm]);
    for (const Node* jump : jumps_[node->target->id]) mark(jump->operands[node->imm]);
  }
}

bool Liveness::markRoots(const Nodes& region, Debugger debugger) {
  bool acts = false;
  for (const Node* node : region) {
    if (isForDebugger(node->op) && debugger == Debugger::Ignored) continue;
    if (isJump(node->op)) jumps_[node->target->id].push_back(node);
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
