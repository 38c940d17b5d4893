// Starts from the hope that everything is uniform, and walks the function until nothing more has to be given up.
#include "compiler/analysis/divergence.hpp"

#include <algorithm>
#include <array>

namespace scoria::compiler::analysis {
namespace {

using namespace ir;

// Each round carries a change across one loop iteration. These keep the number of rounds, and the cost, bounded.
constexpr uint32_t kRoundsForAlignment = 3;
constexpr uint32_t kRoundsForShapes = 24;

}  // namespace

Divergence::Divergence(const Function& function, uint32_t lanes)
    : lanes_(lanes),
      facts_(function.nodeCount()),
      arrayVaries_(function.resources.privateBytes.size()),
      last_(!function.body().empty() && function.body().back()->op == Op::Block ? function.body().back() : nullptr) {
  do {
    changed_ = false;
    position_ = 0;
    visit(function.body());
    ++round_;
  } while (changed_);
}

Shape Divergence::shape(const Node* value) const {
  return value->isConstant() ? shapeOfOperation(value, {}, lanes_) : facts_[value->id].shape;
}

void Divergence::merge(const Node* result, Shape incoming) {
  Shape& known = facts_[result->id].shape;
  Shape merged =
      round_ >= kRoundsForShapes && result->target->op == Op::Loop ? Shape::varying() : join(known, incoming);
  if (merged == known) return;
  if (round_ >= kRoundsForAlignment) merged.lowZeros = 0;
  changed_ = changed_ || (known.kind != Shape::Kind::Unset && result->target->op == Op::Loop);
  known = merged;
}

void Divergence::visit(const Nodes& region) {
  for (const Node* node : region) {
    ++position_;
    if (isJump(node->op)) {
      visitJump(node);
    } else if (familyOf(node->op) == Family::Control) {
      visitConstruct(node);
    } else if (familyOf(node->op) == Family::Effect) {
      visitEffect(node);
    } else {
      std::array<Shape, 3> operands;
      for (size_t i = 0; i < node->operands.size(); ++i) operands[i] = shape(node->operands[i]);
      facts_[node->id].shape = shapeOfOperation(node, std::span(operands).first(node->operands.size()), lanes_);
    }
  }
}

void Divergence::visitConstruct(const Node* node) {
  Facts& facts = facts_[node->id];
  facts.start = position_;
  if (node->op == Op::If && !shape(node->operands[0]).isUniform()) {
    facts.diverges = true;
    facts.splitFrom = position_;
  }
  if (node->op == Op::Loop) {
    for (const Node* result : node->results) merge(result, shape(node->operands[result->imm]));
  }
  open_.push_back(node);
  visit(node->body);
  visit(node->otherwise);
  open_.pop_back();
}

void Divergence::visitJump(const Node* jump) {
  const auto crossed = std::span(std::find(open_.rbegin(), open_.rend(), jump->target).base(), open_.end());
  if (std::ranges::any_of(crossed, [&](const Node* node) { return facts_[node->id].splitFrom <= position_; })) {
    // Lanes that leave a loop are still waiting when the others run its earlier statements again.
    uint32_t splitFrom = position_;
    for (const Node* node : crossed) {
      facts_[node->id].leaks = true;
      if (node->op == Op::Loop) splitFrom = std::min(splitFrom, facts_[node->id].start);
    }
    Facts& target = facts_[jump->target->id];
    facts_[jump->id].diverges = target.diverges = true;
    changed_ = changed_ || splitFrom < target.splitFrom;
    target.splitFrom = std::min(target.splitFrom, splitFrom);
  }
  for (const Node* result : jump->target->results) {
    const Shape incoming = shape(jump->operands[result->imm]);
    const bool guessable = incoming.hasStride() && incoming.stride != 0;
    merge(result, !diverges(jump->target) ? incoming
                  : guessable             ? Shape{Shape::Kind::Likely, incoming.stride}
                                          : Shape::varying());
  }
}

// A private array is the same in all lanes as long as all of them store the same in it. Those that wait for the end of
// the function do not count.
void Divergence::visitPrivateWrite(const Node* node) {
  const auto isSplit = [&](const Node* open) { return open != last_ && facts_[open->id].splitFrom <= position_; };
  const auto isUniform = [&](const Node* operand) { return shape(operand).isUniform(); };
  const bool agrees = node->op == Op::Store && round_ < kRoundsForShapes && std::ranges::none_of(open_, isSplit) &&
                      std::ranges::all_of(node->operands, isUniform);
  const uint64_t array = node->operands[kWindowOperand]->imm;
  if (agrees || arrayVaries_[array]) return;
  arrayVaries_[array] = changed_ = true;
}

void Divergence::visitEffect(const Node* node) {
  facts_[node->id].shape = Shape::uniform();
  const Node* window = isAccess(node->op) ? node->operands[kWindowOperand] : nullptr;
  const bool isPrivate = window != nullptr && window->op == Op::PrivateWindow;
  if (isPrivate && node->op != Op::Load) visitPrivateWrite(node);
  Shape result = node->access.isMostlyUniform ? Shape{Shape::Kind::Likely} : Shape::varying();
  const bool reads = node->op == Op::Load || (node->op == Op::Atomic && node->access.atomic == AtomicOp::Load);
  if (reads && !(isPrivate && arrayVaries_[window->imm]) && shape(window).isUniform() &&
      shape(node->operands[kValidOperand]).isUniform()) {
    const Shape offset = shape(node->operands[kOffsetOperand]);
    if (offset.hasStride() && offset.stride == 0) result = {offset.kind};
  }
  if (node->access.followsOperands &&
      std::ranges::all_of(node->operands, [&](auto* in) { return shape(in).isUniform(); }))
    result = Shape::uniform();
  for (const Node* value : node->results) facts_[value->id].shape = result;
}

}  // namespace scoria::compiler::analysis
