// Finds copies of large values that a module spells out element by element.
//
// Before SPIR-V 1.4 there is no OpCopyLogical, so to move an array between a buffer and a variable, compilers extract
// each element, and either store it or construct a new array.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/spirv/flow/flow_graph.hpp"
#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

class Rebuilds {
 public:
  // A value that equals a part of a large one, or all of it.
  struct Origin {
    Id root = Id::None;
    std::vector<uint32_t> path;
  };

  struct Store {
    Id pointer = Id::None;
    Id value = Id::None;
  };

  explicit Rebuilds(const Translator& translator) : translator_(translator) {}

  void scan(const BasicBlock& block);

  // Whether it is a step of such a copy.
  bool isStep(const Instruction& instruction) const { return steps_.contains(&instruction); }
  // Of a value that is a step, for whatever else uses it.
  const Origin* originOf(Id value) const;
  // What an OpStore stands for, if it is the first of a copy's.
  const Store* wholeStore(const Instruction& instruction) const;

 private:
  using Body = std::span<const Instruction* const>;

  const Type& typeOf(Id value) const;
  void noteExtract(const Instruction& extract);
  void noteConstruct(const Instruction& construct);
  void markSteps(Id value);
  size_t noteStores(Body body);
  size_t matchStores(Body body, Store store) const;  // these two give the number of instructions, or zero

  const Translator& translator_;
  std::unordered_map<Id, Origin> origins_;
  std::unordered_set<const Instruction*> steps_;
  std::unordered_map<const Instruction*, Store> stores_;
};

}  // namespace scoria::compiler::spirv
