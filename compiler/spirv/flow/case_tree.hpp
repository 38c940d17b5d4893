// Arranges the cases of a switch for a binary search, so that running it visits only those that some lane takes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "compiler/spirv/flow/flow_graph.hpp"

namespace scoria::compiler::spirv {

using Cases = std::span<const BasicBlock::Case>;

// Cases that fall into each other, with the least and the greatest of their labels as unsigned numbers.
struct CaseChain {
  Cases cases;
  uint64_t least = ~uint64_t{0};
  uint64_t greatest = 0;
  uint64_t labels = 0;

  bool hasGaps() const { return greatest - least != labels - 1; }
};

struct CaseTrees {
  // Each holds chains whose ranges of labels do not overlap, in order. Most switches need only one.
  std::vector<std::vector<CaseChain>> trees;
  // To be tested one by one afterwards: the chain with the default, or all of a small switch.
  Cases rest;
};

// `mask` has the bits of the selector's type.
CaseTrees arrangeCases(const BasicBlock& block, uint64_t mask);

// The case that `each` falls into, if any.
const BasicBlock* fallsInto(const BasicBlock& block, const BasicBlock::Case& each);

}  // namespace scoria::compiler::spirv
