// Removes values that no effect depends on, and loop results that never change.
//
// Promotion gives a construct a result for every variable that it might have to carry, and most are never read. Loads
// from memory that a shader can overrun stay even when unused, because their faults are reported.
#include <algorithm>

#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class DeadCodeRemover : public Rewriter {
 public:
  explicit DeadCodeRemover(Function function)
      : Rewriter(std::move(function)), live_(source().nodeCount()), jumps_(source().nodeCount()) {
    forEachNode(source().body(), [&](Node* node) {
      if (isJump(node->op)) jumps_[node->target->id].push_back(node);
      if (node->op == Op::If || node->op == Op::Set || familyOf(node->op) == Family::Effect) mark(node);
    });
    while (!pending_.empty()) {
      const Node* node = pending_.back();
      pending_.pop_back();
      for (const Node* operand : node->operands) mark(operand);
      if (node->op != Op::Result) continue;
      if (node->target->op == Op::Loop) mark(node->target->operands[node->imm]);
      for (const Node* jump : jumps_[node->target->id]) mark(jump->operands[node->imm]);
    }
  }

 private:
  void mark(const Node* node) {
    if (!live_[node->id]) pending_.push_back(node);
    live_[node->id] = true;
  }

  bool isInvariant(const Node* result) const {
    return std::ranges::all_of(jumps_[result->target->id], [&](const Node* jump) {
      const Node* next = jump->operands[result->imm];
      return next == result || next == result->target->operands[result->imm];
    });
  }

  // Those of `values` that feed a live result of the construct.
  Nodes liveAmong(const Nodes& values, const Node* construct) const {
    Nodes kept;
    for (size_t i = 0; i < values.size(); ++i) {
      if (live_[construct->results[i]->id]) kept.push_back(values[i]);
    }
    return kept;
  }

  void rewriteLoop(const Node* node) {
    for (const Node* result : node->results) {
      if (!live_[result->id] || !isInvariant(result)) continue;
      bind(result, mapped(node->operands[result->imm]));
      live_[result->id] = false;
    }
    bind(node, builder().beginLoop(mapped(liveAmong(node->operands, node))));
    bind(liveAmong(node->results, node), mapped(node)->results);
    rewriteRegion(node->body);
    builder().endLoop();
  }

  void rewrite(Node* node) override {
    switch (node->op) {
      case Op::Block:
        bind(node, builder().beginBlock());
        rewriteRegion(node->body);
        return bind(liveAmong(node->results, node), builder().endBlock());
      case Op::Loop: return rewriteLoop(node);
      case Op::Break:
      case Op::Continue: return builder().jump(mapped(node->target), mapped(liveAmong(node->operands, node->target)));
      default:
        if (live_[node->id]) copy(node);
    }
  }

  std::vector<bool> live_;
  std::vector<std::vector<const Node*>> jumps_;
  std::vector<const Node*> pending_;
};

}  // namespace

Function removeDeadCode(Function function) { return DeadCodeRemover(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
