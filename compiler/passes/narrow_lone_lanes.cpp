// Code that only one invocation of a subgroup runs, such as `if (gl_LocalInvocationIndex == 0)`, becomes scalar.
//
// Whatever differs between lanes is read from the active lane as it enters such code. All that follows from it is then
// uniform: branches are plain branches, and accesses need no gather.
#include <algorithm>
#include <bit>
#include <unordered_map>
#include <utility>

#include "compiler/analysis/divergence.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;
using Stretch = std::span<Node* const>;
using Stretches = std::unordered_map<const Node*, Stretch>;  // by their first nodes

class StretchFinder {
 public:
  StretchFinder(const analysis::Divergence& divergence, uint32_t lanes) : divergence_(divergence), lanes_(lanes) {}

  Stretches find(const Function& function) && {
    const bool isAlone = invocationsOf(function.resources) == 1 && !function.resources.runsByRows;
    isAlone ? add(function.body()) : search(function.body());
    return std::move(found_);
  }

 private:
  static constexpr uint32_t kDeepestCondition = 8;

  void add(Stretch stretch) {
    if (!stretch.empty()) found_.emplace(stretch.front(), stretch);
  }

  bool areEqualInOneLane(const Node* a, const Node* b) const {
    const analysis::Shape first = divergence_.shape(a);
    const analysis::Shape second = divergence_.shape(b);
    if (!isInteger(a->type) || !first.isLinear() || !second.isLinear()) return false;
    const uint64_t step = static_cast<uint64_t>(first.stride) - static_cast<uint64_t>(second.stride);
    return std::cmp_less_equal(std::countr_zero(step) + std::countr_zero(lanes_), bitWidth(a->type));
  }

  // Whether the condition has this outcome in at most one lane.
  bool isLone(const Node* condition, bool outcome, uint32_t depth = 0) const {
    if (condition->operands.size() != 2 || depth == kDeepestCondition) return false;
    const Node* a = condition->operands[0];
    const Node* b = condition->operands[1];
    const auto eitherIsLone = [&] { return isLone(a, outcome, depth + 1) || isLone(b, outcome, depth + 1); };
    switch (condition->op) {
      case Op::And: return outcome && eitherIsLone();
      case Op::Or: return !outcome && eitherIsLone();
      case Op::Xor: return b->isConstant(1) && isLone(a, !outcome, depth + 1);
      case Op::Eq: return outcome && areEqualInOneLane(a, b);
      case Op::Ne: return !outcome && areEqualInOneLane(a, b);
      case Op::ULt: return (outcome ? b->isConstant(1) : a->isConstant(0)) && areEqualInOneLane(a, b);
      case Op::ULe: return (outcome ? b->isConstant(0) : a->isConstant(1)) && areEqualInOneLane(a, b);
      default: return false;
    }
  }

  void search(Stretch region) {
    const auto leaves = [](const Nodes& arm) { return !arm.empty() && isJump(arm.back()->op); };
    for (size_t i = 0; i < region.size(); ++i) {
      const Node* node = region[i];
      const bool bodyIsLone = node->op == Op::If && isLone(node->operands[0], true);
      const bool otherIsLone = node->op == Op::If && isLone(node->operands[0], false);
      bodyIsLone ? add(node->body) : search(node->body);
      otherIsLone ? add(node->otherwise) : search(node->otherwise);
      if ((bodyIsLone && leaves(node->otherwise)) || (otherIsLone && leaves(node->body)))
        return add(region.subspan(i + 1));
    }
  }

  const analysis::Divergence& divergence_;
  uint32_t lanes_;
  Stretches found_;
};

class LoneLanes : public Rewriter {
 public:
  LoneLanes(Function function, const analysis::Divergence& divergence, Stretches stretches)
      : Rewriter(std::move(function)),
        divergence_(divergence),
        stretches_(std::move(stretches)),
        isInStretch_(source().nodeCount()) {}

 private:
  void rewrite(Node* node) override {
    if (isInside_) return copyInside(node);
    if (const auto found = stretches_.find(node); found != stretches_.end()) return rewriteStretch(found->second);
    if (!isInStretch_[node->id]) copy(node);
  }

  bool varies(const Node* value) const { return value->type != Type::Void && !divergence_.shape(value).isUniform(); }

  void narrow(const Node* value) { bind(value, builder().effect(Op::First, value->type, std::array{mapped(value)})); }

  // A window is not a value, so it is made again from its operands.
  void bringIn(const Node* value) {
    if (value->isConstant() || isInStretch_[value->id] || !varies(value) || outer_.contains(value)) return;
    outer_.emplace(value, mapped(value));
    if (value->type != Type::Window) return narrow(value);
    for (const Node* operand : value->operands) bringIn(operand);
    bind(value, builder().pure(value->op, value->type, mapped(value->operands), value->imm));
  }

  void survey(Stretch region) {
    for (const Node* node : region) {
      for (const Node* operand : node->operands) bringIn(operand);
      isInStretch_[node->id] = true;
      for (const Node* result : node->results) isInStretch_[result->id] = true;
      survey(node->body);
      survey(node->otherwise);
    }
  }

  void rewriteStretch(Stretch stretch) {
    survey(stretch);
    isInside_ = true;
    rewriteRegion(stretch);
    isInside_ = false;
    for (const auto& [value, replacement] : std::exchange(outer_, {})) bind(value, replacement);
  }

  // Only inputs and effects can make values that differ where their operands do not.
  void copyInside(Node* node) {
    copy(node);
    const Family family = familyOf(node->op);
    if (family != Family::Input && family != Family::Subgroup && family != Family::Effect) return;
    if (varies(node)) narrow(node);
    if (node->op == Op::Load && node->operands[kWindowOperand]->op != Op::PrivateWindow) return;
    for (const Node* result : node->results) {
      if (varies(result)) narrow(result);
    }
  }

  const analysis::Divergence& divergence_;
  Stretches stretches_;
  std::vector<bool> isInStretch_;
  std::unordered_map<const Node*, Value> outer_;  // what stands for a value outside the stretch
  bool isInside_ = false;
};

}  // namespace

Function narrowLoneLanes(Function function, uint32_t lanes) {
  const analysis::Divergence divergence(function, lanes);
  Stretches stretches = StretchFinder(divergence, lanes).find(function);
  if (stretches.empty()) return function;
  return removeDeadCode(LoneLanes(std::move(function), divergence, std::move(stretches)).run());
}

}  // namespace scoria::compiler::passes
