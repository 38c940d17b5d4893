// The functions that an entry point reaches.
#pragma once

#include <cstdint>
#include <memory>
#include <unordered_map>

#include "compiler/spirv/flow/flow_graph.hpp"

namespace scoria::compiler::spirv {

class CallGraph {
 public:
  // Throws CompileError, before any time is spent on it, if inlining all calls would give too much code.
  CallGraph(const Module& module, Id entry);

  const FlowGraph& function(Id id) const { return *functions_.at(id).graph; }

 private:
  struct Entry {
    std::unique_ptr<FlowGraph> graph;
    uint64_t inlinedInstructions = 0;
  };

  uint64_t measure(const Module& module, Id function, uint32_t depth);

  std::unordered_map<Id, Entry> functions_;
};

}  // namespace scoria::compiler::spirv
