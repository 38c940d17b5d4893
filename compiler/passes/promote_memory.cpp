// Replaces accesses at constant offsets with something cheaper.
//
// The front end keeps every local variable in private memory. One that is only ever accessed at constant offsets
// becomes a set of variables, and so ends up in registers. Constant reads of tables and push constants become values.
#include <cstring>
#include <unordered_map>

#include "compiler/ir/access.hpp"
#include "compiler/passes/passes.hpp"
#include "compiler/passes/rewriter.hpp"

namespace scoria::compiler::passes {
namespace {

using namespace ir;

class MemoryPromoter : public Rewriter {
 public:
  explicit MemoryPromoter(Function function)
      : Rewriter(std::move(function)), indexed_(resources().privateBytes.size()) {
    forEachNode(source().body(), [&](const Node* node) {
      if (node->op == Op::RayQuery) indexed_[node->operands[kWindowOperand]->imm] = true;
      if (!isAccess(node->op)) return;
      const Node* window = node->operands[kWindowOperand];
      if (window->op == Op::PrivateWindow && !isFixed(node, resources().privateBytes[window->imm])) {
        indexed_[window->imm] = true;
      }
    });
  }

  bool hasWork() {
    bool found = false;
    forEachNode(source().body(), [&](const Node* node) { found = found || (isAccess(node->op) && canPromote(node)); });
    return found;
  }

 private:
  static bool isFixed(const Node* access, uint64_t windowBytes) {
    const Node* offset = access->operands[kOffsetOperand];
    return access->op != Op::Atomic && offset->isConstant() && access->operands[kValidOperand]->isConstant(1) &&
           offset->imm < windowBytes && offset->imm + accessBytes(access) <= windowBytes;
  }

  Variable variableAt(const Node* window, uint64_t offset, Type type) {
    const auto [entry, added] = variables_.try_emplace(window->imm << 36 | offset << 4 | static_cast<uint64_t>(type));
    if (added) entry->second = builder().variable(type);
    return entry->second;
  }

  bool canPromote(const Node* access) {
    const Node* window = access->operands[kWindowOperand];
    switch (window->op) {
      case Op::PrivateWindow: return !indexed_[window->imm];
      case Op::TableWindow: return access->op == Op::Load && isFixed(access, resources().tables[window->imm].size());
      case Op::PushWindow: return access->op == Op::Load && isFixed(access, kMaxPushConstantBytes);
      default: return false;
    }
  }

  Value read(const Node* window, uint64_t offset, Type type) {
    if (window->op == Op::PrivateWindow) return builder().get(variableAt(window, offset, type));
    if (window->op == Op::PushWindow) return builder().pure(Op::PushConstant, type, {}, offset);
    uint64_t bits = 0;
    std::memcpy(&bits, &resources().tables[window->imm][offset], byteSize(type));
    return type == Type::Bool ? builder().boolean(bits != 0) : builder().constant(type, bits);
  }

  void rewrite(Node* node) override {
    if (node->op == Op::PrivateWindow && !indexed_[node->imm]) return;
    if (!isAccess(node->op) || !canPromote(node)) return copy(node);
    const Node* window = node->operands[kWindowOperand];
    uint64_t offset = node->operands[kOffsetOperand]->imm;
    for (const Node* component : componentsOf(node)) {
      if (node->op == Op::Load) {
        bind(component, read(window, offset, component->type));
      } else {
        builder().set(variableAt(window, offset, component->type), mapped(component));
      }
      offset += byteSize(component->type);
    }
  }

  std::vector<bool> indexed_;
  std::unordered_map<uint64_t, Variable> variables_;
};

}  // namespace

Function promoteMemory(Function function) {
  MemoryPromoter promoter(std::move(function));
  return promoter.hasWork() ? promoter.run() : promoter.skip();
}

}  // namespace scoria::compiler::passes
