#include "tests/generated/shrink.hpp"

#include <utility>

namespace scoria::tests::generated {
namespace {

// Statements first, since a statement takes all its expressions with it.
enum class Stage : uint8_t { Statements, Expressions };

// What could stand in a node's place, smallest first.
std::vector<Node> substitutesFor(const Node& node, Stage stage) {
  std::vector<Node> substitutes;
  if (stage == Stage::Statements) {
    const bool compound = node.op >= Op::If && node.op <= Op::Switch;
    for (size_t i = 1; compound && i < node.operands.size(); ++i) {
      if (node[i].op != Op::Assign) substitutes.push_back({.op = Op::Block, .operands = node[i].operands});
    }
    return substitutes;
  }
  if (isStatement(node.op) || node.op == Op::Constant || node.op == Op::Address) return substitutes;
  if (node.type.scalar < Scalar::Pointer) {
    substitutes = {{Op::Constant, node.type, {}, 0}, {Op::Constant, node.type, {}, 1}};
  }
  for (const Node& operand : node.operands) {
    forEachNode(operand, [&](const Node& inner) {
      if (inner.type == node.type && inner.op != Op::Constant && substitutes.size() < 6) substitutes.push_back(inner);
    });
  }
  return substitutes;
}

class Shrinker {
 public:
  Shrinker(Program& program, const std::function<bool(const Program&)>& fails) : program_(program), fails_(fails) {}

  void run() {
    do {
      shrunk_ = false;
      for (uint32_t& count : program_.groupCount) {
        if (count > 1) tryChange(count, 1U);
      }
      for (const Stage stage : {Stage::Statements, Stage::Expressions}) {
        for (size_t id = program_.functions.size(); id-- > 0;) visit(program_.functions[id].body, stage);
      }
    } while (shrunk_);
  }

 private:
  // Keeps the change if the program still fails. Swapping leaves the rest of the tree where it is.
  template <class T>
  bool tryChange(T& part, T changed) {
    std::swap(part, changed);
    const bool kept = fails_(program_);
    if (!kept) std::swap(part, changed);
    shrunk_ = shrunk_ || kept;
    return kept;
  }

  // Removes ever shorter runs of operands, leaving the first `fixed`.
  void thin(Node& node, size_t fixed) {
    for (size_t run = node.operands.size() - fixed; run > 0; run /= 2) {
      for (size_t at = fixed; at + run <= node.operands.size();) {
        std::vector<Node> fewer = node.operands;
        const auto first = fewer.begin() + static_cast<ptrdiff_t>(at);
        fewer.erase(first, first + static_cast<ptrdiff_t>(run));
        if (!tryChange(node.operands, std::move(fewer))) at += run;
      }
    }
  }

  void visit(Node& node, Stage stage) {
    for (Node& substitute : substitutesFor(node, stage)) {
      if (tryChange(node, std::move(substitute))) return visit(node, stage);
    }
    if (stage == Stage::Statements && (node.op == Op::Block || node.op == Op::Case || node.op == Op::Switch)) {
      thin(node, node.op == Op::Switch ? 1 : 0);
    }
    for (Node& operand : node.operands) visit(operand, stage);
  }

  Program& program_;
  const std::function<bool(const Program&)>& fails_;
  bool shrunk_ = false;
};

}  // namespace

Program shrink(Program program, const std::function<bool(const Program&)>& fails) {
  Shrinker(program, fails).run();
  return program;
}

}  // namespace scoria::tests::generated
