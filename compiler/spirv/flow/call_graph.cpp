#include "compiler/spirv/flow/call_graph.hpp"

#include <ranges>

#include "compiler/spirv/limits.hpp"

namespace scoria::compiler::spirv {
namespace {

// Weights are in plain instructions. A lighter function is no larger than a call of it.
constexpr uint64_t kLeastSealedWeight = 60;
constexpr uint64_t kMostWeightOfCopies = 1000;
constexpr uint64_t kLoopWeight = 20;
constexpr uint64_t kImageWeight = 20;
constexpr uint64_t kGlslFunctionWeight = 6;

// Debug information weighs nothing, so that it cannot change which products are fused.
uint64_t weightOf(const Module& module, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op == spv::Op::OpLine || op == spv::Op::OpNoLine) return 0;
  if (op == spv::Op::OpExtInst) {
    return module.instructionSet(instruction.id(0)) == InstructionSet::Glsl ? kGlslFunctionWeight : 0;
  }
  return op >= spv::Op::OpImageSampleImplicitLod && op <= spv::Op::OpImageWrite ? kImageWeight : 1;
}

bool interrupts(const Instruction& instruction) {
  const spv::Op op = instruction.op();
  return op == spv::Op::OpControlBarrier || op == spv::Op::OpKill || op == spv::Op::OpTerminateInvocation ||
         op == spv::Op::OpIgnoreIntersectionKHR || op == spv::Op::OpTerminateRayKHR ||
         op == spv::Op::OpReportIntersectionKHR;
}

}  // namespace

CallGraph::CallGraph(const Module& module, Id entry) { measure(module, entry, 0); }

const CallGraph::Entry& CallGraph::measure(const Module& module, Id function, uint32_t depth) {
  if (const auto found = functions_.find(function); found != functions_.end()) return found->second;
  kFlowNesting.enforce(depth);
  Entry entry{std::make_unique<FlowGraph>(module, function)};
  entry.inlinedInstructions = entry.graph->parameters().size();
  for (const BasicBlock& block : entry.graph->blocks()) {
    entry.inlinedInstructions += block.phis.size() + block.body.size() + block.successors.size() + 1;
    entry.weight += block.phis.size() + block.successors.size() + (block.isLoopHeader() ? kLoopWeight : 1);
    entry.interruptsCaller |= interrupts(*block.terminator);
    for (const Instruction* instruction : block.body) {
      entry.weight += weightOf(module, *instruction);
      entry.interruptsCaller |= interrupts(*instruction);
      if (instruction->op() != spv::Op::OpFunctionCall) continue;
      const Entry& callee = measure(module, entry.callees.emplace_back(instruction->id(0)), depth + 1);
      entry.inlinedInstructions += callee.inlinedInstructions;
      entry.weight += callee.weight;
      entry.interruptsCaller |= callee.interruptsCaller;
    }
    kInlinedInstructions.enforce(entry.inlinedInstructions);
  }
  order_.push_back(function);
  return functions_[function] = std::move(entry);
}

// Callers come first, since one that is sealed needs only one copy of what it calls.
void CallGraph::chooseSealed(const std::function<bool(Id)>& isEligible) {
  std::unordered_map<Id, uint64_t> copies{{order_.back(), 1}};
  for (const Id function : std::views::reverse(order_)) {
    Entry& entry = functions_.at(function);
    const uint64_t count = copies.at(function);
    entry.isSealed = entry.weight >= kLeastSealedWeight && (count - 1) * entry.weight > kMostWeightOfCopies &&
                     !entry.interruptsCaller && isEligible(function);
    for (const Id callee : entry.callees) copies[callee] += entry.isSealed ? 1 : count;
  }
}

}  // namespace scoria::compiler::spirv
