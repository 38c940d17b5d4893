// Real calls: one function for all the sealed Blocks that are alike.
#pragma once

#include <functional>
#include <map>
#include <unordered_set>
#include <utility>

#include "compiler/analysis/shared_calls.hpp"
#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

class Calls {
 public:
  using EmitBlock = std::function<void(const ir::Node*)>;

  explicit Calls(Emitter& emitter);

  bool isCall(const ir::Node* block) const { return calls_.contains(block); }
  bool isParameter(const ir::Node* import) const { return parameters_.contains(import); }  // and so has its value

  // Defines the block's results. The first call of a callee makes its code, through `emitBlock`.
  void emit(const ir::Node* block, uint32_t loopDepth, const EmitBlock& emitBlock);

 private:
  std::vector<Val> argumentsOf(const analysis::SharedCall& call);
  Callee define(const ir::Node* block, std::span<const Val> arguments, const EmitBlock& emitBlock);

  Emitter& emitter_;
  Code& code_;
  analysis::SharedCalls calls_;
  std::unordered_set<const ir::Node*> parameters_;
  std::map<std::pair<const ir::Node*, bool>, Callee> callees_;  // by Block, and by whether all lanes are active
};

}  // namespace scoria::compiler::codegen
