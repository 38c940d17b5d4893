// Turns variables into SSA values.
//
// A variable that a construct assigns becomes a result of that construct, if anything can read it afterwards.
// Uniformity is then a property of each value rather than of a variable's whole life.
//
// That would make a big switch cost its cases times its variables. So a variable that few of the cases set also gets a
// place in private memory: every Set writes through to it, and the value is loaded again after the switch.
#include <algorithm>
#include <array>
#include <unordered_set>
#include <utility>

#include "compiler/ir/import.hpp"
#include "compiler/passes/carried_variables.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;
using Variables = CarriedVariables::Variables;

class VariablePromoter : public Rewriter {
 public:
  explicit VariablePromoter(Function function)
      : Rewriter(std::move(function)),
        types_(std::exchange(resources().variables, {})),
        carried_(source(), types_),
        window_(resources().privateBytes.size()),
        offsets_(types_.size()) {
    for (uint32_t variable = 0; variable < types_.size(); ++variable) {
      current_.push_back(builder().constant(types_[variable], 0));
      if (!carried_.needsMemory(variable)) continue;
      resources().privateBytes.resize(window_ + 1);
      uint32_t& bytes = resources().privateBytes[window_];
      offsets_[variable] = std::exchange(bytes, bytes + std::max(byteSize(types_[variable]), byteSize(Type::I32)));
      if (!carried_.isSetBeforeUse(variable)) writeThrough(variable);
    }
  }

 private:
  Address placeOf(uint32_t variable) {
    return {builder().window(Op::PrivateWindow, {}, window_), builder().u64(offsets_[variable])};
  }

  void writeThrough(uint32_t variable) { builder().store(placeOf(variable), std::array{current_[variable]}); }

  Value get(uint32_t variable) {
    if (!current_[variable]) set(variable, builder().load(placeOf(variable), types_[variable], 1)[0]);
    return current_[variable];
  }

  void set(uint32_t variable, Value value) {
    trail_.emplace_back(variable, current_[variable]);
    current_[variable] = value;
  }

  // The list lasts until the next call.
  std::span<const Value> withCurrent(std::span<Node* const> operands, const Node* construct) {
    values_.clear();
    for (const Node* operand : operands) values_.push_back(mapped(operand));
    for (const uint32_t variable : carried_.inJumps(construct)) values_.push_back(get(variable));
    return values_;
  }

  // The variables' values are the last of `values`.
  void assign(const Node* construct, std::span<const Value> values) {
    if (!builder().reachable()) return;
    const Variables variables = carried_.inJumps(construct);
    values = values.last(variables.size());
    for (size_t i = 0; i < variables.size(); ++i) set(variables[i], values[i]);
    for (const uint32_t variable : carried_.inMemory(construct)) set(variable, nullptr);
  }

  // Leaves the variables as they were, since the values that the region made are not visible outside it.
  void rewriteNested(const Nodes& region, Node* join = nullptr, const Node* branch = nullptr) {
    const size_t mark = trail_.size();
    rewriteRegion(region);
    if (join && builder().reachable()) builder().jump(join, withCurrent({}, branch));
    undo(mark);
  }

  void undo(size_t mark) {
    for (; trail_.size() > mark; trail_.pop_back()) current_[trail_.back().first] = trail_.back().second;
  }

  void rewriteIf(const Node* node) {
    Node* join = carried_.inJumps(node).empty() ? nullptr : builder().beginBlock();
    builder().beginIf(mapped(node->operands[0]));
    rewriteNested(node->body, join, node);
    builder().beginElse();
    rewriteNested(node->otherwise, join, node);
    builder().endIf();
    assign(node, join ? builder().endBlock() : std::vector<Value>());
  }

  // In the order of their first uses, which is the same in every copy.
  void importVariables(const Node* block) {
    std::unordered_set<uint32_t> seen;
    forEachNode(block->body, [&](const Node* node) {
      const auto variable = static_cast<uint32_t>(node->imm);
      if (familyOf(node->op) != Family::Variable || !current_[variable] || !seen.insert(variable).second) return;
      set(variable, importValue(builder(), current_[variable]));
    });
  }

  void rewriteBlock(const Node* node) {
    bind(node, builder().beginBlock(node->seal()));
    const size_t mark = trail_.size();
    if (node->seal() == Seal::Sealed) importVariables(node);
    rewriteRegion(node->body);
    undo(mark);
    const std::vector<Value> results = builder().endBlock();
    bind(node->results, results);
    assign(node, results);
  }

  void rewriteLoop(const Node* node) {
    Node* loop = builder().beginLoop(withCurrent(node->operands, node));
    bind(node, loop);
    bind(node->results, loop->results);
    assign(node, loop->results);
    rewriteNested(node->body);
    builder().endLoop();
  }

  void rewrite(Node* node) override {
    const auto variable = static_cast<uint32_t>(node->imm);
    switch (node->op) {
      case Op::Get: return bind(node, get(variable));
      case Op::Set:
        set(variable, mapped(node->operands[0]));
        if (carried_.needsMemory(variable)) writeThrough(variable);
        return;
      case Op::If: return rewriteIf(node);
      case Op::Block: return rewriteBlock(node);
      case Op::Loop: return rewriteLoop(node);
      case Op::Break:
      case Op::Continue: return builder().jump(mapped(node->target), withCurrent(node->operands, node->target));
      default: return copy(node);
    }
  }

  std::vector<Type> types_;
  CarriedVariables carried_;
  size_t window_;  // one for all, since the address of each window takes a register
  std::vector<uint32_t> offsets_;
  std::vector<Value> current_;                     // null where only memory has the value
  std::vector<std::pair<uint32_t, Value>> trail_;  // earlier values, to undo assignments
  std::vector<Value> values_;
};

}  // namespace

Function promoteVariables(Function function) {
  if (function.resources.variables.empty()) return function;
  return VariablePromoter(std::move(function)).run();
}

}  // namespace scoria::compiler::passes
