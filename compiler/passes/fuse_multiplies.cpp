// Fuses a multiplication into the one addition that uses it.
//
// Fusing changes the rounding. LLVM would do it too, but only within a basic block, so the results would depend on
// the code around: on checks, on the debugger's marks, and on whether images are sampled inline. For the same reason
// this comes before the passes that weigh the size of code.
#include <array>

#include "compiler/passes/liveness.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class MultiplyFuser : public Rewriter {
 public:
  explicit MultiplyFuser(Function function)
      : Rewriter(std::move(function)),
        liveness_(source(), Liveness::Debugger::Ignored),
        uses_(source().nodeCount()),
        loops_(source().nodeCount()) {
    survey(source().body(), nullptr);
  }

 private:
  void survey(const Nodes& region, const Node* loop) {
    for (const Node* node : region) {
      loops_[node->id] = loop;
      const Node* receiver = isJump(node->op) ? node->target : node->op == Op::Loop ? node : nullptr;
      for (size_t i = 0; i < node->operands.size(); ++i) {
        if (liveness_.isLive(receiver ? receiver->results[i] : node)) ++uses_[node->operands[i]->id];
      }
      survey(node->body, node->op == Op::Loop ? node : loop);
      survey(node->otherwise, loop);
    }
  }

  // A product from outside the sum's loop is better computed once.
  bool fuses(const Node* product, const Node* sum) const {
    return product->op == Op::FMul && !product->exact && loops_[product->id] == loops_[sum->id] &&
           uses_[product->id] == (liveness_.isLive(sum) ? 1 : 0);
  }

  void rewrite(Node* node) override {
    // Arithmetic on halves is done in single precision, where their products are exact anyway.
    if ((node->op != Op::FAdd && node->op != Op::FSub) || node->exact || node->type == Type::F16) return copy(node);
    for (size_t side = 0; side < 2; ++side) {
      const Node* product = node->operands[side];
      if (!fuses(product, node)) continue;
      std::array terms{mapped(product->operands[0]), mapped(product->operands[1]), mapped(node->operands[1 - side])};
      Value& subtracted = terms[side == 0 ? 2 : 1];
      if (node->op == Op::FSub) subtracted = builder().unary(Op::FNeg, subtracted);
      return bind(node, builder().pure(Op::Fma, node->type, terms));
    }
    copy(node);
  }

  Liveness liveness_;
  std::vector<uint32_t> uses_;
  std::vector<const Node*> loops_;  // the innermost one around each node
};

}  // namespace

Function fuseMultiplies(Function function) { return MultiplyFuser(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
