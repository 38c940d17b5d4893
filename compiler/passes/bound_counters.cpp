// Tells the algebra the range of a loop's counter.
//
// Past the test at the top of `for (i = 0; i < 16; ++i)`, the counter is replaced by min(i, 15). That costs one scalar
// operation an iteration, and removes the checks of the shared and local arrays that it indexes.
#include <optional>

#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class CounterBounder : public Rewriter {
 public:
  explicit CounterBounder(Function function)
      : Rewriter(std::move(function)), continues_(source().nodeCount()), inIndex_(source().nodeCount()) {
    forEachNode(source().body(), [&](const Node* node) {
      if (node->op == Op::Continue) continues_[node->target->id].push_back(node);
      if (isAccess(node->op)) markIndex(node->operands[kValidOperand]);
    });
  }

 private:
  void markIndex(const Node* root) {
    for (std::vector pending{root}; !pending.empty();) {
      const Node* value = pending.back();
      pending.pop_back();
      if (inIndex_[value->id]) continue;
      inIndex_[value->id] = true;
      if (isPure(value->op)) pending.insert(pending.end(), value->operands.begin(), value->operands.end());
    }
  }

  // What each iteration adds to a loop's result, if that is a constant.
  std::optional<uint64_t> stepOf(const Node* counter) const {
    const auto& continues = continues_[counter->target->id];
    if (continues.size() != 1) return std::nullopt;
    const Node* next = continues[0]->operands[counter->imm];
    if (next->op != Op::Add || next->operands[0] != counter || !next->operands[1]->isConstant()) return std::nullopt;
    return next->operands[1]->imm;
  }

  // For `if (!(counter < limit)) break;` directly in the counter's loop.
  void boundAfter(const Node* test, const Node* loop) {
    const Node* condition = test->operands[0];
    const bool negated = condition->op == Op::Xor && condition->operands[1]->isConstant(1);
    const Nodes& leaving = negated ? test->body : test->otherwise;
    const Node* comparison = negated ? condition->operands[0] : condition;
    if (leaving.empty() || leaving.back()->op != Op::Break || leaving.back()->target->id > loop->id) return;
    if (comparison->op < Op::ULt || comparison->op > Op::SLe) return;

    const Node* counter = comparison->operands[0];
    const Node* limit = comparison->operands[1];
    if (counter->op != Op::Result || counter->target != loop || !limit->isConstant() || !inIndex_[counter->id]) return;
    const Node* initial = loop->operands[counter->imm];
    const uint64_t step = stepOf(counter).value_or(0);
    const uint64_t largest = allOnes(counter->type) / 4;  // so that the counter stays positive
    const uint64_t end = limit->imm + (comparison->op == Op::ULe || comparison->op == Op::SLe ? 1 : 0);
    if (!initial->isConstant() || initial->imm >= end || end > largest || step == 0 || step > largest) return;

    const uint64_t last = initial->imm + (end - 1 - initial->imm) / step * step;
    bind(counter, builder().binary(Op::UMin, mapped(counter), builder().constant(counter->type, last)));
  }

  void rewrite(Node* node) override {
    if (node->op != Op::Loop) return copy(node);
    bind(node, builder().beginLoop(mapped(node->operands)));
    bind(node->results, mapped(node)->results);
    for (Node* const& statement : node->body) {
      rewriteRegion({&statement, 1});
      if (statement->op == Op::If && builder().reachable()) boundAfter(statement, node);
    }
    builder().endLoop();
  }

  std::vector<std::vector<const Node*>> continues_;
  std::vector<bool> inIndex_;
};

}  // namespace

Function boundCounters(Function function) { return CounterBounder(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
