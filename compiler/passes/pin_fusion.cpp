// Decides which products fuse with their sums, and forbids every other fusion.
//
// Left to itself, LLVM fuses only within a basic block, so a result's last bit depends on the code around it. A shader
// that uses images is compiled again while it runs, with other code around, and must go on giving the same results.
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class FusionPinner : public Rewriter {
 public:
  using Rewriter::Rewriter;

 private:
  void rewrite(Node* node) override {
    builder().setExact(true);
    const bool isSum = (node->op == Op::FAdd || node->op == Op::FSub) && !node->exact && node->type != Type::F16;
    for (size_t side = 0; isSum && side < 2; ++side) {
      const Node* product = node->operands[side];
      if (product->op != Op::FMul || product->exact) continue;
      Value factor = mapped(product->operands[0]);
      Value term = mapped(node->operands[1 - side]);
      Value& subtracted = side == 0 ? term : factor;
      if (node->op == Op::FSub) subtracted = builder().unary(Op::FNeg, subtracted);
      return bind(node, builder().fma(factor, mapped(product->operands[1]), term));
    }
    copy(node);
  }
};

}  // namespace

Function pinFusion(Function function) { return FusionPinner(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
