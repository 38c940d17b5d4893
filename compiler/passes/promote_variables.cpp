// Turns variables into SSA values.
//
// A variable that a construct assigns becomes a result of that construct, if anything can read it afterwards.
// Uniformity is then a property of each value rather than of a variable's whole life.
#include <algorithm>
#include <unordered_map>

#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;
using Variables = std::vector<uint32_t>;

// Finds, for each construct, the variables whose values it has to carry to its end or to its next iteration.
class CarriedVariables {
 public:
  CarriedVariables(const Nodes& body, size_t variableCount) : lives_(variableCount) {
    measure(body);
    position_ = 0;
    Variables assigned;
    collect(body, false, assigned);
  }

  const Variables& of(const Node* construct) const { return carried_.at(construct); }

 private:
  // Positions count nodes in program order.
  struct Life {
    uint32_t first = 0;
    uint32_t last = 0;
    uint32_t homeEnd = 0;  // if the first access is a Set, the end of its region

    // The first Set then dominates every read, so no value needs to survive the region that holds it.
    bool confined() const { return last <= homeEnd; }
  };

  void measure(const Nodes& region) {
    Variables born;
    for (const Node* node : region) {
      ++position_;
      if (familyOf(node->op) == Family::Variable) {
        Life& life = lives_[node->imm];
        if (life.first == 0 && node->op == Op::Set) born.push_back(static_cast<uint32_t>(node->imm));
        if (life.first == 0) life.first = position_;
        life.last = position_;
      }
      measure(node->body);
      measure(node->otherwise);
    }
    for (const uint32_t variable : born) lives_[variable].homeEnd = position_;
  }

  void collect(const Nodes& region, bool inLoop, Variables& assigned) {
    for (const Node* node : region) {
      const uint32_t start = ++position_;
      if (node->op == Op::Set) assigned.push_back(static_cast<uint32_t>(node->imm));
      if (familyOf(node->op) != Family::Control || isJump(node->op)) continue;

      const bool repeats = inLoop || node->op == Op::Loop;
      Variables& carried = carried_[node];
      collect(node->body, repeats, carried);
      collect(node->otherwise, repeats, carried);
      std::erase_if(carried, [&](uint32_t variable) {
        const Life& life = lives_[variable];
        return (life.first > start && life.confined()) || (!repeats && life.last <= position_);
      });
      std::ranges::sort(carried);
      carried.erase(std::unique(carried.begin(), carried.end()), carried.end());
      assigned.insert(assigned.end(), carried.begin(), carried.end());
    }
  }

  std::vector<Life> lives_;
  std::unordered_map<const Node*, Variables> carried_;
  uint32_t position_ = 0;
};

class VariablePromoter : public Rewriter {
 public:
  explicit VariablePromoter(Function function)
      : Rewriter(std::move(function)), carried_(source().body(), resources().variables.size()) {
    for (const Type type : resources().variables) current_.push_back(builder().constant(type, 0));
    resources().variables.clear();
  }

 private:
  std::vector<Value> withCurrent(std::vector<Value> values, const Variables& variables) const {
    for (const uint32_t variable : variables) values.push_back(current_[variable]);
    return values;
  }

  // The variables' values are the last of `values`.
  void assign(const Variables& variables, std::span<const Value> values) {
    if (!builder().reachable()) return;
    values = values.last(variables.size());
    for (size_t i = 0; i < variables.size(); ++i) set(variables[i], values[i]);
  }

  void set(uint32_t variable, Value value) {
    trail_.emplace_back(variable, current_[variable]);
    current_[variable] = value;
  }

  // Leaves the variables as they were, since the values that the region made are not visible outside it.
  void rewriteNested(const Nodes& region, Node* join = nullptr, const Variables& variables = {}) {
    const size_t mark = trail_.size();
    rewriteRegion(region);
    if (join) builder().jump(join, withCurrent({}, variables));
    for (; trail_.size() > mark; trail_.pop_back()) current_[trail_.back().first] = trail_.back().second;
  }

  void rewriteIf(const Node* node) {
    const Variables& variables = carried_.of(node);
    Node* join = builder().beginBlock();
    builder().beginIf(mapped(node->operands[0]));
    rewriteNested(node->body, join, variables);
    builder().beginElse();
    rewriteNested(node->otherwise, join, variables);
    builder().endIf();
    assign(variables, builder().endBlock());
  }

  void rewriteBlock(const Node* node) {
    bind(node, builder().beginBlock());
    rewriteNested(node->body);
    const std::vector<Value> results = builder().endBlock();
    bind(node->results, results);
    assign(carried_.of(node), results);
  }

  void rewriteLoop(const Node* node) {
    Node* loop = builder().beginLoop(withCurrent(mapped(node->operands), carried_.of(node)));
    bind(node, loop);
    bind(node->results, loop->results);
    assign(carried_.of(node), loop->results);
    rewriteNested(node->body);
    builder().endLoop();
  }

  void rewrite(Node* node) override {
    switch (node->op) {
      case Op::Get: return bind(node, current_[node->imm]);
      case Op::Set: return set(static_cast<uint32_t>(node->imm), mapped(node->operands[0]));
      case Op::If: return rewriteIf(node);
      case Op::Block: return rewriteBlock(node);
      case Op::Loop: return rewriteLoop(node);
      case Op::Break:
      case Op::Continue:
        return builder().jump(mapped(node->target), withCurrent(mapped(node->operands), carried_.of(node->target)));
      default: return copy(node);
    }
  }

  CarriedVariables carried_;
  std::vector<Value> current_;
  std::vector<std::pair<uint32_t, Value>> trail_;  // earlier values, to undo assignments
};

}  // namespace

Function promoteVariables(Function function) {
  if (function.resources.variables.empty()) return function;
  return VariablePromoter(std::move(function)).run();
}

}  // namespace scoria::compiler::passes
