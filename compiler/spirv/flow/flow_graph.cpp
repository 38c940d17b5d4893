#include "compiler/spirv/flow/flow_graph.hpp"

#include <algorithm>

namespace scoria::compiler::spirv {
namespace {

BasicBlock* commonDominator(BasicBlock* a, BasicBlock* b) {
  while (a && a != b) {
    if (a->order < b->order) std::swap(a, b);
    a = a->dominator;
  }
  return b;
}

// SPIR-V's rules make a construct's header the dominator of its merge block and continue target. Taking that as given
// also places those that no branch reaches.
void findDominators(std::span<BasicBlock* const> sorted) {
  for (BasicBlock* block : sorted) {
    for (BasicBlock* exit : {block->merge, block->continueTarget}) {
      if (!exit || exit->order <= block->order || exit->isStructural) continue;
      exit->dominator = commonDominator(exit->dominator, block);
      exit->isStructural = true;
    }
    for (BasicBlock* next : block->successors) {
      if (next->order <= block->order) continue;
      ++next->forwardEdges;
      if (!next->isStructural) next->dominator = commonDominator(next->dominator, block);
    }
  }
}

void findFallThroughs(std::span<BasicBlock* const> sorted) {
  for (BasicBlock* block : sorted) {
    for (const BasicBlock::Case& each : block->cases) {
      if (each.target->dominator == block && !each.target->isStructural) each.target->isCase = true;
    }
    for (BasicBlock* next : block->successors) {
      if (!next->isCase || next->dominator == block || next->order <= block->order) continue;
      BasicBlock* source = block;
      while (source->dominator && source->dominator != next->dominator) source = source->dominator;
      source->fallsInto = next;
      next->isFallenInto = true;
    }
  }
}

// The default goes last where it can, because there it needs no test.
void orderCases(BasicBlock& block) {
  std::unordered_map<const BasicBlock*, BasicBlock::Case> remaining;
  std::vector<const BasicBlock*> heads;
  for (BasicBlock::Case& each : block.cases) {
    if (each.target->dominator != &block || !each.target->isFallenInto) heads.push_back(each.target);
    remaining.emplace(each.target, std::move(each));
  }
  if (!heads.empty() && remaining[heads[0]].isDefault) std::ranges::rotate(heads, heads.begin() + 1);
  block.cases.clear();
  for (const BasicBlock* target : heads) {
    while (auto entry = remaining.extract(target)) {
      block.cases.push_back(std::move(entry.mapped()));
      target = target->dominator == &block ? target->fallsInto : nullptr;
    }
  }
  if (!remaining.empty()) block.terminator->reject("has cases that fall into each other in a way that is not allowed");
}

}  // namespace

FlowGraph::FlowGraph(const Module& module, Id function) {
  split(module, module.function(function));
  if (blocks_.empty()) module.definition(function).reject("is a function with no body");
  for (BasicBlock& block : blocks_) link(module, block);

  const std::vector<BasicBlock*> sorted = sort();
  findDominators(sorted);
  findFallThroughs(sorted);
  for (BasicBlock* block : sorted) {
    if (block->isJoin()) block->dominator->joins.push_back(block);
    if (!block->cases.empty()) orderCases(*block);
  }
}

void FlowGraph::split(const Module& module, std::span<const Instruction> function) {
  for (const Instruction& instruction : function.subspan(1)) {
    if (module.isCommentary(instruction)) continue;
    if (instruction.op() == spv::Op::OpLabel) {
      positions_[instruction.result()] = blocks_.size();
      blocks_.emplace_back().label = instruction.result();
    } else if (blocks_.empty()) {
      parameters_.push_back(&instruction);
    } else if (instruction.op() == spv::Op::OpPhi) {
      blocks_.back().phis.push_back(&instruction);
    } else if (instruction.op() == spv::Op::OpSelectionMerge || instruction.op() == spv::Op::OpLoopMerge) {
      blocks_.back().header = &instruction;
    } else {
      blocks_.back().body.push_back(&instruction);
    }
  }
}

BasicBlock* FlowGraph::blockAt(const Instruction& instruction, size_t operand) {
  const auto found = positions_.find(instruction.id(operand));
  if (found == positions_.end()) instruction.reject("names a block that is not in its function");
  return &blocks_[found->second];
}

void FlowGraph::link(const Module& module, BasicBlock& block) {
  if (block.body.empty()) module.definition(block.label).reject("starts a block that has no end");
  block.terminator = block.body.back();
  block.body.pop_back();
  for (const Instruction* phi : block.phis) {
    for (size_t i = 0; i < phi->size(); i += 2) block.incoming[phi->id(i + 1)].push_back(phi->id(i));
  }
  if (block.header) block.merge = blockAt(*block.header, 0);
  if (block.header && block.header->op() == spv::Op::OpLoopMerge) block.continueTarget = blockAt(*block.header, 1);

  const Instruction& branch = *block.terminator;
  switch (branch.op()) {
    case spv::Op::OpBranch: block.successors = {blockAt(branch, 0)}; break;
    case spv::Op::OpBranchConditional:
      block.successors = {blockAt(branch, 1)};
      if (branch.id(2) != branch.id(1)) block.successors.push_back(blockAt(branch, 2));
      break;
    case spv::Op::OpSwitch: linkCases(module, block); break;
    case spv::Op::OpReturnValue: ++valueReturns_; break;
    default: break;
  }
}

void FlowGraph::linkCases(const Module& module, BasicBlock& block) {
  const Instruction& branch = *block.terminator;
  const size_t literalWords = module.definition(module.definition(branch.id(0)).resultType()).literal(0) > 32 ? 2 : 1;
  std::unordered_map<const BasicBlock*, size_t> positions;
  const auto caseAt = [&](size_t operand) -> BasicBlock::Case& {
    BasicBlock* target = blockAt(branch, operand);
    const auto [entry, added] = positions.try_emplace(target, block.cases.size());
    if (added) {
      block.cases.push_back({target});
      block.successors.push_back(target);
    }
    return block.cases[entry->second];
  };
  caseAt(1).isDefault = true;
  for (size_t i = 2; i < branch.size(); i += literalWords + 1) {
    caseAt(i + literalWords).literals.push_back(branch.wideLiteral(i, literalWords));
  }
}

// A depth-first search that takes a header's merge block first and its continue target second, so that they come
// after the construct's other blocks once the order is reversed.
std::vector<BasicBlock*> FlowGraph::sort() {
  struct Visit {
    BasicBlock* block;
    size_t next;
  };
  std::vector<BasicBlock*> sorted;
  std::vector<Visit> stack{{blocks_.data(), 0}};
  blocks_[0].order = 1;
  while (!stack.empty()) {
    BasicBlock* block = stack.back().block;
    const size_t edge = stack.back().next++;
    if (edge == block->successors.size() + 2) {
      sorted.push_back(block);
      stack.pop_back();
      continue;
    }
    BasicBlock* next = edge == 0 ? block->merge : edge == 1 ? block->continueTarget : block->successors[edge - 2];
    if (next && next->order == 0) {
      next->order = 1;
      stack.push_back({next, 0});
    }
  }
  std::ranges::reverse(sorted);
  for (uint32_t i = 0; i < sorted.size(); ++i) sorted[i]->order = i + 1;
  return sorted;
}

}  // namespace scoria::compiler::spirv
