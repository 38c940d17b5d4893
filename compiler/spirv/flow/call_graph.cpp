#include "compiler/spirv/flow/call_graph.hpp"

#include "compiler/spirv/limits.hpp"

namespace scoria::compiler::spirv {

CallGraph::CallGraph(const Module& module, Id entry) { measure(module, entry, 0); }

uint64_t CallGraph::measure(const Module& module, Id function, uint32_t depth) {
  if (const auto found = functions_.find(function); found != functions_.end()) return found->second.inlinedInstructions;
  kFlowNesting.enforce(depth);
  auto graph = std::make_unique<FlowGraph>(module, function);
  uint64_t size = graph->parameters().size();
  for (const BasicBlock& block : graph->blocks()) {
    size += block.phis.size() + block.body.size() + block.successors.size() + 1;
    for (const Instruction* instruction : block.body) {
      if (instruction->op() == spv::Op::OpFunctionCall) size += measure(module, instruction->id(0), depth + 1);
    }
    kInlinedInstructions.enforce(size);
  }
  functions_[function] = {std::move(graph), size};
  return size;
}

}  // namespace scoria::compiler::spirv
