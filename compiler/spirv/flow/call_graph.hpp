// The functions that an entry point reaches, and which of them are worth keeping as functions.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <unordered_map>
#include <vector>

#include "compiler/spirv/flow/flow_graph.hpp"

namespace scoria::compiler::spirv {

class CallGraph {
 public:
  // Throws CompileError, before any time is spent on it, if inlining all calls would give too much code.
  CallGraph(const Module& module, Id entry);

  const FlowGraph& function(Id id) const { return *functions_.at(id).graph; }

  // Picks the functions whose copies would add much code, among those that `isEligible` allows.
  void chooseSealed(const std::function<bool(Id)>& isEligible);
  bool isSealed(Id function) const { return functions_.at(function).isSealed; }

 private:
  struct Entry {
    std::unique_ptr<FlowGraph> graph;
    std::vector<Id> callees;  // one for each call

    // These three cover the callees too.
    uint64_t inlinedInstructions = 0;
    uint64_t weight = 0;
    bool interruptsCaller = false;  // by a barrier, or by ending the invocation

    bool isSealed = false;
  };

  const Entry& measure(const Module& module, Id function, uint32_t depth);

  std::unordered_map<Id, Entry> functions_;
  std::vector<Id> order_;  // callees before their callers
};

}  // namespace scoria::compiler::spirv
