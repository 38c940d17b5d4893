// Sends every value that is used outside its own region through a variable.
//
// SPIR-V lets a value from inside a loop be used after it. Lanes leave a loop in different iterations, so each has to
// take its own copy as it goes. Once such values are variables, promotion turns them into operands of the jumps, and
// the back end needs to mask only those.
#include <optional>

#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class ScopeCloser : public Rewriter {
 public:
  explicit ScopeCloser(Function function)
      : Rewriter(std::move(function)), visible_(source().nodeCount()), variables_(source().nodeCount()) {
    findEscapes(source().body());
  }

  bool hasWork() const { return hasEscapes_; }

 private:
  void findEscapes(const Nodes& region) {
    for (const Node* node : region) {
      for (const Node* operand : node->operands) noteUse(operand);
      show(node, node->op == Op::Loop);
      findEscapes(node->body);
      findEscapes(node->otherwise);
      show(node, node->op != Op::Loop);
    }
    for (const Node* node : region) show(node, false);
  }

  void noteUse(const Node* value) {
    hasEscapes_ = hasEscapes_ || (!value->isConstant() && !visible_[value->id]);
    if (value->type == Type::Window) {
      for (const Node* operand : value->operands) noteUse(operand);
    } else if (!value->isConstant() && !visible_[value->id] && !variables_[value->id]) {
      variables_[value->id] = builder().variable(value->type);
    }
  }

  void show(const Node* node, bool visible) {
    visible_[node->id] = visible;
    for (const Node* result : node->results) visible_[result->id] = visible;
  }

  void save(const Node* value) {
    if (const auto variable = variables_[value->id]; variable && builder().reachable()) {
      builder().set(*variable, mapped(value));
    }
  }

  // A window cannot be held in a variable, so it is made again from its operands.
  void restore(const Node* value) {
    if (value->type == Type::Window) {
      for (const Node* operand : value->operands) restore(operand);
      bind(value, builder().pure(value->op, value->type, mapped(value->operands), value->imm));
    } else if (const auto variable = variables_[value->id]) {
      bind(value, builder().get(*variable));
    }
  }

  void rewrite(Node* node) override {
    for (const Node* operand : node->operands) restore(operand);
    if (node->op == Op::Loop) {
      bind(node, builder().beginLoop(mapped(node->operands)));
      bind(node->results, mapped(node)->results);
      for (const Node* result : node->results) save(result);
      rewriteRegion(node->body);
      return builder().endLoop();
    }
    copy(node);
    save(node);
    for (const Node* result : node->results) save(result);
  }

  std::vector<bool> visible_;
  std::vector<std::optional<Variable>> variables_;
  bool hasEscapes_ = false;
};

}  // namespace

Function closeScopes(Function function) {
  ScopeCloser closer(std::move(function));
  return closer.hasWork() ? closer.run() : closer.skip();
}

}  // namespace scoria::compiler::passes
