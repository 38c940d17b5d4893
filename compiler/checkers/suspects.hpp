// Finds the values and the local variables that could come from a read before any store. Most cannot, and cost nothing.
#pragma once

#include <cstdint>
#include <unordered_set>
#include <vector>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::checkers {

// The private window that a node loads from or stores to, or else null.
inline const ir::Node* localOf(const ir::Node* node) {
  const bool transfers = node->op == ir::Op::Load || node->op == ir::Op::Store;
  const ir::Node* window = transfers ? node->operands[ir::kWindowOperand] : nullptr;
  return window && window->op == ir::Op::PrivateWindow ? window : nullptr;
}

class Suspects {
 public:
  Suspects(const ir::Function& function, size_t localCount);

  bool hasValue(const ir::Node* value) const { return suspect_[value->id]; }
  bool hasLocal(uint64_t window) const { return suspect_[firstLocal_ + window]; }

 private:
  void scan(const ir::Nodes& region);
  void scanAccess(const ir::Node* access, uint64_t window, std::vector<uint64_t>& added);
  void flow(const ir::Node* from, const ir::Node* to) { feeds_[from->id].push_back(to->id); }

  // Values by id, and then private windows.
  uint32_t firstLocal_;
  std::vector<bool> suspect_;
  std::vector<std::vector<uint32_t>> feeds_;
  std::vector<uint32_t> pending_;
  std::unordered_set<uint64_t> stored_;  // the windows and offsets that every path to the scanned node has written
};

}  // namespace scoria::compiler::checkers
