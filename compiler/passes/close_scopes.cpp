// Sends every value that is used outside its own region through a variable.
//
// SPIR-V lets a value from inside a loop be used after it. Lanes leave a loop in different iterations, so each has to
// take its own copy as it goes. Once such values are variables, promotion turns them into operands of the jumps, and
// the back end needs to mask only those.
#include <unordered_map>

#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class ScopeCloser : public Rewriter {
 public:
  explicit ScopeCloser(Function function) : Rewriter(std::move(function)), visible_(source().nodeCount()) {
    findEscapes(source().body());
  }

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
    if (value->type == Type::Window) {
      for (const Node* operand : value->operands) noteUse(operand);
    } else if (!value->isConstant() && !visible_[value->id] && !variables_.contains(value)) {
      variables_.emplace(value, builder().variable(value->type));
    }
  }

  void show(const Node* node, bool visible) {
    visible_[node->id] = visible;
    for (const Node* result : node->results) visible_[result->id] = visible;
  }

  void save(const Node* value) {
    if (const auto found = variables_.find(value); found != variables_.end() && builder().reachable()) {
      builder().set(found->second, mapped(value));
    }
  }

  // A window cannot be held in a variable, so it is made again from its operands.
  void restore(const Node* value) {
    if (value->type == Type::Window) {
      for (const Node* operand : value->operands) restore(operand);
      bind(value, builder().pure(value->op, value->type, mapped(value->operands), value->imm));
    } else if (const auto found = variables_.find(value); found != variables_.end()) {
      bind(value, builder().get(found->second));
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
  std::unordered_map<const Node*, Variable> variables_;
};

}  // namespace

Function closeScopes(Function function) { return ScopeCloser(std::move(function)).run(); }

}  // namespace scoria::compiler::passes
