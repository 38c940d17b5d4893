#include "compiler/passes/rewriter.hpp"

#include "compiler/ir/taint.hpp"

namespace scoria::compiler::passes {

using namespace ir;

Rewriter::Rewriter(Function source)
    : source_(std::move(source)), builder_(result_), replacements_(source_.nodeCount()) {
  result_.resources = std::move(source_.resources);
}

Function Rewriter::run() {
  rewriteRegion(source_.body());
  return std::move(result_);
}

Function Rewriter::skip() {
  source_.resources = std::move(result_.resources);
  return std::move(source_);
}

Value Rewriter::mapped(const Node* node) {
  Node*& replacement = replacements_[node->id];
  if (!replacement && node->isConstant()) replacement = builder_.constant(node->type, node->imm);
  return replacement;
}

std::vector<Value> Rewriter::mapped(std::span<Node* const> nodes) {
  std::vector<Value> values;
  values.reserve(nodes.size());
  for (const Node* node : nodes) values.push_back(mapped(node));
  return values;
}

void Rewriter::bind(std::span<Node* const> nodes, std::span<const Value> replacements) {
  for (size_t i = 0; i < nodes.size() && i < replacements.size(); ++i) bind(nodes[i], replacements[i]);
}

void Rewriter::rewriteRegion(std::span<Node* const> region) {
  for (Node* node : region) {
    if (!builder_.reachable()) return;
    builder_.setLocation(node->location);
    builder_.setExact(node->exact);
    rewrite(node);
  }
}

void Rewriter::copy(Node* node) {
  operands_.clear();
  for (const Node* operand : node->operands) operands_.push_back(mapped(operand));
  const std::span<const Value> operands = operands_;  // until a region is rewritten
  if (isPure(node->op)) return bind(node, builder_.pure(node->op, node->type, operands, node->imm));
  switch (node->op) {
    case Op::If:
      builder_.beginIf(operands[0]);
      rewriteRegion(node->body);
      builder_.beginElse();
      rewriteRegion(node->otherwise);
      return builder_.endIf();
    case Op::Block:
      bind(node, builder_.beginBlock(node->seal()));
      rewriteRegion(node->body);
      return bind(node->results, builder_.endBlock());
    case Op::Loop:
      bind(node, builder_.beginLoop(operands));
      bind(node->results, mapped(node)->results);
      rewriteRegion(node->body);
      return builder_.endLoop();
    case Op::Report: return reportTaint(builder_, operands[0]);
    case Op::Break:
    case Op::Continue: return builder_.jump(mapped(node->target), operands);
    default: {
      types_.clear();
      for (const Node* result : node->results) types_.push_back(result->type);
      bind(node, builder_.effect(node->op, node->type, operands, node->imm, node->access, types_));
      return bind(node->results, mapped(node)->results);
    }
  }
}

}  // namespace scoria::compiler::passes
