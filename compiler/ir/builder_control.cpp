// The builder's control flow. Constructs that turn out to decide nothing are dissolved into their parents.
#include <algorithm>
#include <array>

#include "compiler/ir/builder.hpp"

namespace scoria::compiler::ir {
namespace {

// Removes the jumps to `block` that only skip to where control would fall anyway, and returns their number.
size_t dropFinalJumps(Nodes& region, const Node* block) {
  size_t dropped = 0;
  if (!region.empty() && region.back()->op == Op::Break && region.back()->target == block) {
    region.pop_back();
    ++dropped;
  }
  if (region.empty() || region.back()->op != Op::If) return dropped;
  return dropped + dropFinalJumps(region.back()->body, block) + dropFinalJumps(region.back()->otherwise, block);
}

}  // namespace

void Builder::open(Node* node) {
  frameOf_.resize(function_.nodeCount());
  frameOf_[node->id] = static_cast<uint32_t>(frames_.size());
  frames_.push_back({.node = node,
                     .region = &node->body,
                     .availableMark = available_.size(),
                     .sealId = node->seal() == Seal::Sealed ? node->id : frames_.back().sealId,
                     .entered = reachable_});
}

Builder::Frame Builder::close() {
  Frame frame = std::move(frames_.back());
  frames_.pop_back();
  return frame;
}

void Builder::keep(const Frame& frame) {
  available_.keepFirst(frame.availableMark);
  if (frame.entered) frames_.back().region->push_back(frame.node);
}

void Builder::dissolve(const Frame& frame) {
  Nodes& parent = *frames_.back().region;
  parent.insert(parent.end(), frame.node->body.begin(), frame.node->body.end());
}

void Builder::beginIf(Value condition) {
  Node* node = function_.create(Op::If, Type::Void);
  node->operands.push_back(condition);
  node->location = location_;
  open(node);
  frames_.back().condition = condition;
  if (condition->isConstant(0)) reachable_ = false;
}

void Builder::beginElse() {
  Frame& frame = frames_.back();
  frame.left = reachable_;
  frame.region = &frame.node->otherwise;
  if (!frame.condition->isConstant()) available_.keepFirst(frame.availableMark);
  reachable_ = frame.entered && !frame.condition->isConstant(1);
}

void Builder::endIf() {
  if (frames_.back().region == &frames_.back().node->body) beginElse();
  const Frame frame = close();
  reachable_ = reachable_ || frame.left;
  Node* node = frame.node;
  if (frame.condition->isConstant(0)) node->body.swap(node->otherwise);
  if (frame.condition->isConstant() || (node->body.empty() && node->otherwise.empty())) {
    dissolve(frame);
  } else {
    keep(frame);
  }
}

Node* Builder::beginBlock(Seal seal) {
  Node* node = function_.create(Op::Block, Type::Void);
  node->imm = static_cast<uint64_t>(seal);
  node->location = location_;
  open(node);
  return node;
}

// A value that every jump agrees on, and that comes from outside the block, needs no result.
std::vector<Value> Builder::makeResults(const Frame& frame) {
  std::vector<Value> values(frame.jumps[0]->operands.begin(), frame.jumps[0]->operands.end());
  size_t kept = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const bool outside = values[i]->isConstant() || values[i]->id < frame.node->id;
    if (outside && std::ranges::all_of(frame.jumps, [&](Node* jump) { return jump->operands[i] == values[i]; }))
      continue;
    for (Node* jump : frame.jumps) jump->operands[kept] = jump->operands[i];
    ++kept;
    addResult(frame.node, values[i]->type);
    values[i] = frame.node->results.back();
  }
  for (Node* jump : frame.jumps) jump->operands.resize(kept);
  return values;
}

std::vector<Value> Builder::endBlock() {
  Node* block = frames_.back().node;
  jump(block);
  const Frame frame = close();
  reachable_ = !frame.jumps.empty();
  if (frame.jumps.empty()) {
    dissolve(frame);
    return {};
  }
  if (block->seal() == Seal::Sealed && block->body.size() > 1) {
    std::vector<Value> values = makeResults(frame);
    keep(frame);
    return values;
  }
  if (frame.jumps.size() == 1 && block->body.back() == frame.jumps[0]) {
    block->body.pop_back();
    dissolve(frame);
    return {frame.jumps[0]->operands.begin(), frame.jumps[0]->operands.end()};
  }

  std::vector<Value> values = makeResults(frame);
  if (block->results.empty()) {
    const size_t dropped = dropFinalJumps(block->body, block);
    if (dropped == frame.jumps.size()) {
      dissolve(frame);
      return values;
    }
    if (dropped > 0) {
      block->body.push_back(function_.create(Op::Break, Type::Void));
      block->body.back()->target = block;
    }
  }
  keep(frame);
  return values;
}

Node* Builder::beginLoop(std::span<const Value> initial) {
  Node* node = function_.create(Op::Loop, Type::Void);
  node->operands.assign(initial.begin(), initial.end());
  node->location = location_;
  for (const Node* value : initial) addResult(node, value->type);
  open(node);
  return node;
}

void Builder::endLoop() {
  jump(frames_.back().node);
  const Frame frame = close();
  if (frame.jumps.empty() && frame.node->results.empty()) {
    dissolve(frame);
  } else {
    keep(frame);
  }
}

void Builder::jump(Node* target, std::span<const Value> values) {
  if (!reachable_) return;
  Node* node = append(target->op == Op::Loop ? Op::Continue : Op::Break, Type::Void, values);
  node->target = target;
  frames_[frameOf_[target->id]].jumps.push_back(node);
  reachable_ = false;
}

void Builder::jumpIf(Value condition, Node* target, std::span<const Value> values) {
  beginIf(condition);
  jump(target, values);
  endIf();
}

}  // namespace scoria::compiler::ir
