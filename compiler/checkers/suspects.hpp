// Finds the values and the local variables that could be unset or undefined. Most cannot, and cost nothing.
#pragma once

#include <cstdint>
#include <unordered_set>
#include <vector>

#include "compiler/interface/options.hpp"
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
  Suspects(const ir::Function& function, size_t localCount, const Options& options);

  bool hasValue(const ir::Node* value) const { return suspect_[value->id]; }
  bool hasLocal(uint64_t window) const { return suspect_[firstLocal_ + window]; }
  bool hasGraveSources() const { return hasGraveSources_; }

  // Whether the node is a load of push constants, and those are tracked.
  bool readsPushConstants(const ir::Node* node) const {
    return options_.tracksPushConstants && node->op == ir::Op::Load &&
           node->operands[ir::kWindowOperand]->op == ir::Op::PushWindow;
  }

 private:
  void scan(const ir::Nodes& region);
  void scanAccess(const ir::Node* access, uint64_t window, std::vector<uint64_t>& added);
  void flow(const ir::Node* from, const ir::Node* to) { feeds_[from->id].push_back(to->id); }

  void addGraveSource(const ir::Node* value) {
    pending_.push_back(value->id);
    hasGraveSources_ = true;
  }

  const Options& options_;
  bool hasGraveSources_ = false;

  // Values by id, and then private windows.
  uint32_t firstLocal_;
  std::vector<bool> suspect_;
  std::vector<std::vector<uint32_t>> feeds_;
  std::vector<uint32_t> pending_;
  std::unordered_set<uint64_t> stored_;  // the windows and offsets that every path to the scanned node has written
};

}  // namespace scoria::compiler::checkers
