// Finds the large values and variables that need no memory of their own.
#pragma once

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/spirv/flow/call_graph.hpp"
#include "compiler/spirv/storage/rebuilds.hpp"

namespace scoria::compiler::spirv {

class NeedlessCopies {
 public:
  explicit NeedlessCopies(const Translator& translator) : translator_(translator), rebuilds_(translator) {}

  // Covers all that the function calls, too.
  void scan(const CallGraph& calls, Id function);

  const Rebuilds& rebuilds() const { return rebuilds_; }

  // A function's variable that is stored to once, whole, ahead of every other use, like a parameter that is passed by
  // value. It can be another name for the value stored.
  bool isAlias(Id variable) const;

  // An OpCompositeInsert that is the last user of another one's result, and so can change it in place.
  bool insertsInPlace(const Instruction& insert) const { return inPlace_.contains(&insert); }

 private:
  // A variable or a parameter, and through `roots_` the pointers into it.
  struct Root {
    const BasicBlock* storedIn = nullptr;
    bool isParameter = false;
    bool isChanged = false;  // in any way but that one store
  };

  Root* rootOf(Id pointer);
  void read(Id pointer, const BasicBlock& block);
  void change(Id pointer);
  void store(Id pointer, const BasicBlock& block);
  void inspect(const CallGraph& calls, const Instruction& instruction, const BasicBlock& block);
  void findInsertsInPlace(const FlowGraph& graph);

  const Translator& translator_;
  Rebuilds rebuilds_;
  std::unordered_set<Id> scanned_;
  std::unordered_map<Id, Root> roots_;
  std::unordered_map<Id, Id> rootIds_;  // by pointer
  std::unordered_set<Id> stepPointers_;
  std::unordered_set<const Instruction*> inPlace_;
};

}  // namespace scoria::compiler::spirv
