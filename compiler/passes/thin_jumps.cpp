// Turns a result that most of a block's many jumps agree on into a variable, which only the other jumps set.
//
// After an optimiser, each case of a big switch hands on every value that any case changes. This gives such a switch
// the form that it had in the source, which promoteVariables knows how to keep small.
#include <algorithm>
#include <unordered_map>

#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"
#include "compiler/passes/wide_constructs.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

// By block, and then by result: the value from outside that most jumps carry, or null.
using UsualValues = std::unordered_map<const Node*, std::vector<Value>>;

// Boyer and Moore's vote finds the only candidate for a majority.
Value usualValue(const Node* result, std::span<const Node* const> jumps) {
  Value leader = nullptr;
  size_t lead = 0;
  for (const Node* jump : jumps) {
    if (lead == 0) leader = jump->operands[result->imm];
    lead = jump->operands[result->imm] == leader ? lead + 1 : lead - 1;
  }
  const size_t others =
      std::ranges::count_if(jumps, [&](const Node* jump) { return jump->operands[result->imm] != leader; });
  const bool isOutside = leader && (leader->isConstant() || leader->id < result->target->id);
  return isOutside && isRarelySet(others, jumps.size()) ? leader : nullptr;
}

UsualValues findUsualValues(const Function& function) {
  std::unordered_map<const Node*, std::vector<const Node*>> jumps;
  forEachNode(function.body(), [&](const Node* node) {
    if (node->op == Op::Break && !node->operands.empty()) jumps[node->target].push_back(node);
  });
  UsualValues usual;
  for (const auto& [block, breaks] : jumps) {
    if (breaks.size() < kJumpsOfWideConstruct) continue;
    std::vector<Value> values;
    for (const Node* result : block->results) values.push_back(usualValue(result, breaks));
    if (std::ranges::any_of(values, std::identity())) usual.emplace(block, std::move(values));
  }
  return usual;
}

class JumpThinner : public Rewriter {
 public:
  JumpThinner(Function function, UsualValues usual) : Rewriter(std::move(function)), usual_(std::move(usual)) {}

 private:
  void rewriteBlock(const Node* block, std::span<const Value> usual) {
    Nodes kept;
    for (Node* result : block->results) {
      if (!usual[result->imm]) {
        kept.push_back(result);
        continue;
      }
      variables_[result] = builder().variable(result->type);
      builder().set(variables_[result], mapped(usual[result->imm]));
    }
    bind(block, builder().beginBlock());
    rewriteRegion(block->body);
    bind(kept, builder().endBlock());
    for (const Node* result : block->results) {
      if (usual[result->imm]) bind(result, builder().get(variables_[result]));
    }
  }

  void rewriteBreak(const Node* jump, std::span<const Value> usual) {
    std::vector<Value> kept;
    for (size_t i = 0; i < usual.size(); ++i) {
      if (!usual[i]) {
        kept.push_back(mapped(jump->operands[i]));
      } else if (jump->operands[i] != usual[i]) {
        builder().set(variables_[jump->target->results[i]], mapped(jump->operands[i]));
      }
    }
    builder().jump(mapped(jump->target), kept);
  }

  void rewrite(Node* node) override {
    const auto found = usual_.find(node->op == Op::Break ? node->target : node);
    if (found == usual_.end()) return copy(node);
    node->op == Op::Break ? rewriteBreak(node, found->second) : rewriteBlock(node, found->second);
  }

  UsualValues usual_;
  std::unordered_map<const Node*, Variable> variables_;  // by result
};

}  // namespace

Function thinJumps(Function function) {
  UsualValues usual = findUsualValues(function);
  if (usual.empty()) return function;
  return JumpThinner(std::move(function), std::move(usual)).run();
}

}  // namespace scoria::compiler::passes
