// Finds the nodes that some effect depends on.
#pragma once

#include <vector>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::passes {

class Liveness {
 public:
  // A choice that can change a shader's results must not depend on what only the debugger needs.
  enum class Debugger : bool { Ignored, Counted };

  Liveness(const ir::Function& function, Debugger debugger);

  // For values, effects and Ifs.
  bool isLive(const ir::Node* node) const { return live_[node->id]; }
  void drop(const ir::Node* node) { live_[node->id] = false; }
  // Only for a construct with results.
  const std::vector<const ir::Node*>& jumpsTo(const ir::Node* construct) const { return jumps_[lists_[construct->id]]; }

 private:
  bool markRoots(const ir::Nodes& region, Debugger debugger);  // returns whether the region does anything
  void mark(const ir::Node* node);

  std::vector<bool> live_;
  std::vector<uint32_t> lists_;  // by id: an index into `jumps_`
  std::vector<std::vector<const ir::Node*>> jumps_;
  std::vector<const ir::Node*> pending_;
};

}  // namespace scoria::compiler::passes
