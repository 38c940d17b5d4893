// Removes values that no effect depends on, and loop results that never change.
//
// Promotion gives a construct a result for every variable that it might have to carry, and most are never read. Loads
// from memory that a shader can overrun stay even when unused, because their faults are reported.
#include <algorithm>

#include "compiler/passes/liveness.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class DeadCodeRemover : public Rewriter {
 public:
  explicit DeadCodeRemover(Function function)
      : Rewriter(std::move(function)), liveness_(source(), Liveness::Debugger::Counted) {}

 private:
  bool isInvariant(const Node* result) const {
    return std::ranges::all_of(liveness_.jumpsTo(result->target), [&](const Node* jump) {
      const Node* next = jump->operands[result->imm];
      return next == result || next == result->target->operands[result->imm];
    });
  }

  // Those of `values` that feed a live result of the construct.
  Nodes liveAmong(const Nodes& values, const Node* construct) const {
    Nodes kept;
    for (size_t i = 0; i < values.size(); ++i) {
      if (liveness_.isLive(construct->results[i])) kept.push_back(values[i]);
    }
    return kept;
  }

  void rewriteLoop(const Node* node) {
    for (const Node* result : node->results) {
      if (!liveness_.isLive(result) || !isInvariant(result)) continue;
      bind(result, mapped(node->operands[result->imm]));
      liveness_.drop(result);
    }
    bind(node, builder().beginLoop(mapped(liveAmong(node->operands, node))));
    bind(liveAmong(node->results, node), mapped(node)->results);
    rewriteRegion(node->body);
    builder().endLoop();
  }

  void rewrite(Node* node) override {
    switch (node->op) {
      case Op::Block:
        bind(node, builder().beginBlock(node->seal()));
        rewriteRegion(node->body);
        return bind(liveAmong(node->results, node), builder().endBlock());
      case Op::Loop: return rewriteLoop(node);
      case Op::Break:
      case Op::Continue: return builder().jump(mapped(node->target), mapped(liveAmong(node->operands, node->target)));
      default:
        if (liveness_.isLive(node)) copy(node);
    }
  }

  Liveness liveness_;
};

}  // namespace

Function removeDeadCode(Function function) { return DeadCodeRemover(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
