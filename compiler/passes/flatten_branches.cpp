// Turns small branches that only choose between values into selects.
//
// A divergent branch runs both arms anyway, and adds the work of keeping masks. This is how `a ? b : c`, `a && b` and
// `if (x > m) m = x;` arrive from most compilers.
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"
#include "host/function_ref.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

constexpr int kFlattenBudget = 24;
constexpr int kSlowOperationCost = 8;

class BranchFlattener : public Rewriter {
 public:
  explicit BranchFlattener(Function function) : Rewriter(std::move(function)) {}

 private:
  static bool isSlow(Op op) {
    return (op >= Op::UDiv && op <= Op::SRem) || op == Op::FDiv || op == Op::Sqrt || op == Op::InverseSqrt;
  }

  // Whether the region only computes values and leaves `block`, within the budget.
  static bool onlyChooses(const Nodes& region, const Node* block, int& budget) {
    for (const Node* node : region) {
      budget -= isSlow(node->op) ? kSlowOperationCost : isJump(node->op) || node->op == Op::Count ? 0 : 1;
      if (budget < 0) return false;
      const bool allowed = node->op == Op::If
                               ? onlyChooses(node->body, block, budget) && onlyChooses(node->otherwise, block, budget)
                           : node->op == Op::Block ? onlyChooses(node->body, node, budget)
                           : node->op == Op::Break ? node->target == block
                                                   : isPure(node->op) || node->op == Op::Count;
      if (!allowed) return false;
    }
    return true;
  }

  struct Exit {
    Value condition;  // under which the jump is taken, unless an earlier one is
    const Node* jump;
  };

  // Gives the condition under which the code would have been reached. Only a Count asks for it.
  using Reach = host::FunctionRef<Value()>;

  void speculate(const Nodes& region, Value condition, std::vector<Exit>& exits, Reach blockReach) {
    const auto reach = [&] {
      Value reached = builder().binary(Op::And, blockReach(), condition);
      for (const Exit& exit : exits) reached = builder().binary(Op::And, reached, builder().complement(exit.condition));
      return reached;
    };
    for (Node* node : region) {
      builder().setExact(node->exact);
      if (node->op == Op::Break) {
        exits.push_back({condition, node});
      } else if (node->op == Op::Block) {
        flatten(node, reach);
      } else if (node->op == Op::Count) {
        builder().effect(Op::Count, Type::Void,
                         std::array{builder().binary(Op::And, mapped(node->operands[0]), reach())}, node->imm);
      } else if (node->op == Op::If) {
        Value taken = mapped(node->operands[0]);
        speculate(node->body, builder().binary(Op::And, condition, taken), exits, blockReach);
        const bool alwaysLeft = !node->body.empty() && isJump(node->body.back()->op);
        speculate(node->otherwise,
                  alwaysLeft ? condition : builder().binary(Op::And, condition, builder().complement(taken)), exits,
                  blockReach);
      } else {
        copy(node);
      }
    }
  }

  void flatten(const Node* block, Reach reach) {
    std::vector<Exit> exits;
    speculate(block->body, builder().boolean(true), exits, reach);
    for (const Node* result : block->results) {
      Value chosen = nullptr;
      for (auto exit = exits.rbegin(); exit != exits.rend(); ++exit) {
        Value value = mapped(exit->jump->operands[result->imm]);
        chosen = chosen ? builder().select(exit->condition, value, chosen) : value;
      }
      bind(result, chosen);
    }
  }

  void rewrite(Node* node) override {
    int budget = kFlattenBudget;
    if (node->op == Op::Block && onlyChooses(node->body, node, budget))
      return flatten(node, [&] { return builder().boolean(true); });
    copy(node);
  }
};

}  // namespace

Function flattenBranches(Function function) { return BranchFlattener(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
