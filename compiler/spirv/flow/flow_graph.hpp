// Arranges a function's basic blocks as a tree, which maps directly onto the IR's nested constructs.
//
// A block with one way in is translated where the branch to it is. A join, which is a merge block, a continue target
// or any other block with several ways in, is translated after an IR Block that wraps the code of its dominator, so
// that branches to it become jumps out of that Block.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

struct BasicBlock {
  struct Case {
    BasicBlock* target = nullptr;
    std::vector<uint64_t> literals;
    bool isDefault = false;
  };

  Id label = Id::None;
  std::vector<const Instruction*> phis;
  std::unordered_map<Id, std::vector<Id>> incoming;  // by predecessor: the value of each phi
  std::vector<const Instruction*> body;
  const Instruction* header = nullptr;  // its OpSelectionMerge or OpLoopMerge
  const Instruction* terminator = nullptr;

  std::vector<BasicBlock*> successors;  // each once
  BasicBlock* merge = nullptr;
  BasicBlock* continueTarget = nullptr;  // set in loop headers only
  std::vector<Case> cases;               // of an OpSwitch, each one directly before the one it falls into

  uint32_t order = 0;  // from 1, in reverse post-order with each construct before its merge block; 0 if unreachable
  BasicBlock* dominator = nullptr;
  uint32_t forwardEdges = 0;
  bool isStructural = false;  // a merge block or continue target
  bool isCase = false;
  BasicBlock* fallsInto = nullptr;  // from the first block of one case to that of the next
  bool isFallenInto = false;
  std::vector<const BasicBlock*> joins;  // those it dominates immediately, in order

  bool isLoopHeader() const { return continueTarget != nullptr; }
  bool isJoin() const { return isStructural || (forwardEdges > 1 && !isCase); }
};

class FlowGraph {
 public:
  FlowGraph(const Module& module, Id function);
  FlowGraph(const FlowGraph&) = delete;
  FlowGraph& operator=(const FlowGraph&) = delete;

  std::span<const Instruction* const> parameters() const { return parameters_; }
  std::span<const BasicBlock> blocks() const { return blocks_; }  // the first is the entry
  size_t valueReturns() const { return valueReturns_; }

 private:
  void split(const Module& module, std::span<const Instruction> function);
  void link(const Module& module, BasicBlock& block);
  void linkCases(const Module& module, BasicBlock& block);
  BasicBlock* blockAt(const Instruction& instruction, size_t operand);
  std::vector<BasicBlock*> sort();

  std::vector<const Instruction*> parameters_;
  std::vector<BasicBlock> blocks_;
  std::unordered_map<Id, size_t> positions_;
  size_t valueReturns_ = 0;
};

}  // namespace scoria::compiler::spirv
