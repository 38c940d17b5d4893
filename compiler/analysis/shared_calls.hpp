// Finds the sealed Blocks that can share one function: those that are the same, node for node, apart from what they
// import, the private arrays that they use, and one constant that is added to all their locations.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "compiler/analysis/divergence.hpp"

namespace scoria::compiler::analysis {

struct SharedCall {
  const ir::Node* callee = nullptr;  // the first Block of its kind, whose code serves for all
  std::vector<const ir::Node*> imports;
  std::vector<uint64_t> arrays;  // the private windows, in the order of their first uses
};

// By Block. Blocks inside a call are listed only for a callee, since no others become code.
using SharedCalls = std::unordered_map<const ir::Node*, SharedCall>;

SharedCalls findSharedCalls(const ir::Function& function, const Divergence& divergence);

}  // namespace scoria::compiler::analysis
