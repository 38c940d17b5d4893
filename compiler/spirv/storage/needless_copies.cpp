#include "compiler/spirv/storage/needless_copies.hpp"

#include <algorithm>

namespace scoria::compiler::spirv {
namespace {

bool dominates(const BasicBlock& a, const BasicBlock* b) {
  while (b && b->order > a.order) b = b->dominator;
  return b == &a;
}

// Any operand that may be an id.
std::span<const uint32_t> possibleIds(const Instruction& instruction) {
  const size_t most = instruction.op() == spv::Op::OpCompositeExtract  ? 1
                      : instruction.op() == spv::Op::OpCompositeInsert ? 2
                                                                       : instruction.size();
  return instruction.operands().first(std::min(most, instruction.size()));
}

}  // namespace

bool NeedlessCopies::isAlias(Id variable) const {
  const auto found = roots_.find(variable);
  return found != roots_.end() && !found->second.isParameter && !found->second.isChanged;
}

NeedlessCopies::Root* NeedlessCopies::rootOf(Id pointer) {
  const auto found = rootIds_.find(pointer);
  return found != rootIds_.end() ? &roots_[found->second] : nullptr;
}

// A pointer that is a step of the store is made too early to know of the alias.
void NeedlessCopies::read(Id pointer, const BasicBlock& block) {
  Root* root = rootOf(pointer);
  if (!root || root->isParameter || root->isChanged) return;
  root->isChanged = !root->storedIn || !dominates(*root->storedIn, &block) || stepPointers_.contains(pointer);
}

void NeedlessCopies::change(Id pointer) {
  if (Root* root = rootOf(pointer)) root->isChanged = true;
}

void NeedlessCopies::store(Id pointer, const BasicBlock& block) {
  Root* root = rootOf(pointer);
  if (!root) return;
  if (root->isParameter || root->storedIn || !roots_.contains(pointer)) root->isChanged = true;
  root->storedIn = &block;
}

void NeedlessCopies::inspect(const CallGraph& calls, const Instruction& instruction, const BasicBlock& block) {
  using enum spv::Op;
  switch (instruction.op()) {
    case OpVariable:
      if (instruction.size() > 1 || !translator_.resultType(instruction).element->isLarge()) return;
      roots_[instruction.result()] = {};
      rootIds_[instruction.result()] = instruction.result();
      return;
    case OpAccessChain:
    case OpInBoundsAccessChain:
    case OpPtrAccessChain:
    case OpInBoundsPtrAccessChain:
    case OpCopyObject:
      if (!rootOf(instruction.id(0))) return;
      rootIds_.emplace(instruction.result(), rootIds_.at(instruction.id(0)));
      if (!rebuilds_.isStep(instruction)) return read(instruction.id(0), block);
      stepPointers_.insert(instruction.result());
      return;
    case OpLoad: return read(instruction.id(0), block);
    case OpStore:
      if (const Rebuilds::Store* whole = rebuilds_.wholeStore(instruction)) return store(whole->pointer, block);
      if (!rebuilds_.isStep(instruction)) store(instruction.id(0), block);
      return;
    case OpCopyMemorySized:
    case OpCopyMemory: change(instruction.id(0)); return read(instruction.id(1), block);
    case OpExtInst:
      for (const uint32_t word : instruction.dropOperands(2).operands()) change(Id{word});
      return;
    case OpFunctionCall: {
      scan(calls, instruction.id(0));
      const auto parameters = calls.function(instruction.id(0)).parameters();
      for (size_t i = 0; i < parameters.size() && i + 1 < instruction.size(); ++i) {
        const Root* parameter = rootOf(parameters[i]->result());
        parameter && parameter->isChanged ? change(instruction.id(i + 1)) : read(instruction.id(i + 1), block);
      }
      return;
    }
    default: return;
  }
}

// A block comes after those that dominate it, so the module's order meets an alias's store before its uses.
void NeedlessCopies::scan(const CallGraph& calls, Id function) {
  if (!scanned_.insert(function).second) return;
  const FlowGraph& graph = calls.function(function);
  for (const Instruction* parameter : graph.parameters()) {
    if (translator_.resultType(*parameter).kind != Type::Kind::Pointer) continue;
    roots_[parameter->result()] = {.isParameter = true};
    rootIds_[parameter->result()] = parameter->result();
  }
  for (const BasicBlock& block : graph.blocks()) {
    if (block.order == 0) continue;
    rebuilds_.scan(block);
    for (const Instruction* instruction : block.body) inspect(calls, *instruction, block);
  }
  findInsertsInPlace(graph);
}

void NeedlessCopies::findInsertsInPlace(const FlowGraph& graph) {
  struct Uses {
    const BasicBlock* home = nullptr;
    const Instruction* taker = nullptr;  // the first use that needs the value for longer than it runs itself
    bool isShared = false;
  };
  std::unordered_map<Id, Uses> inserts;
  for (const BasicBlock& block : graph.blocks()) {
    for (const Instruction* instruction : block.body) {
      if (instruction->op() == spv::Op::OpCompositeInsert && translator_.resultType(*instruction).isLarge()) {
        inserts[instruction->result()].home = &block;
      }
    }
  }
  if (inserts.empty()) return;

  const auto note = [&](const Instruction& user, const BasicBlock& block) {
    for (const uint32_t word : possibleIds(user)) {
      const auto found = inserts.find(Id{word});
      if (found == inserts.end()) continue;
      Uses& uses = found->second;
      uses.isShared = uses.isShared || uses.taker || uses.home != &block;
      const bool readsAtOnce = user.op() == spv::Op::OpCompositeExtract && !translator_.resultType(user).isLarge() &&
                               !rebuilds_.isStep(user);
      if (!readsAtOnce) uses.taker = &user;
    }
  };
  for (const BasicBlock& block : graph.blocks()) {
    for (const Instruction* phi : block.phis) note(*phi, block);
    for (const Instruction* instruction : block.body) note(*instruction, block);
    note(*block.terminator, block);
  }
  for (const auto& [id, uses] : inserts) {
    const Instruction* taker = uses.isShared ? nullptr : uses.taker;
    if (taker && taker->op() == spv::Op::OpCompositeInsert && taker->id(1) == id) inPlace_.insert(taker);
  }
}

}  // namespace scoria::compiler::spirv
