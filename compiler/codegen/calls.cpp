// A callee takes the subgroup, the group, the mask unless that is known to be full, the imports, and the addresses of
// the private arrays. Those arrays stay in the workspace, so the stack holds only what does not fit in registers.
#include "compiler/codegen/calls.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

// Adds to a member of the frame that is zero outside calls, and gives its earlier value. Null if there was no need.
Val addInFrame(Emitter& emitter, size_t member, uint32_t amount) {
  if (amount == 0) return nullptr;
  Code& code = emitter.code;
  Val before = emitter.isInCallee ? code.load({Type::I32}, emitter.inFrame(member)) : code.zero({Type::I32});
  code.store(code.add(before, amount), emitter.inFrame(member));
  return before;
}

void restoreInFrame(Emitter& emitter, size_t member, Val before) {
  if (before) emitter.code.store(before, emitter.inFrame(member));
}

std::vector<Val> resultsOf(Emitter& emitter, const Node* block) {
  std::vector<Val> values;
  for (const Node* result : block->results) values.push_back(emitter.held(result));
  return values;
}

}  // namespace

// The debugger and the checkers keep what they know by site, so each call needs sites of its own.
Calls::Calls(Emitter& emitter) : emitter_(emitter), code_(emitter.code) {
  const Options& options = emitter.options;
  if (options.isWatched()) return;
  calls_ = analysis::findSharedCalls(emitter.function, emitter.divergence);
  for (const auto& [block, call] : calls_) {
    if (call.callee == block) parameters_.insert(call.imports.begin(), call.imports.end());
  }
}

std::vector<Val> Calls::argumentsOf(const analysis::SharedCall& call) {
  std::vector<Val> arguments{emitter_.subgroup, emitter_.groupX};
  if (!emitter_.allLanesActive()) arguments.push_back(emitter_.mask);
  for (const Node* import : call.imports) {
    const Node* value = import->operands[0];
    arguments.push_back(emitter_.shape(import).isLinear() ? emitter_.held(value) : emitter_.vector(value));
  }
  for (const uint64_t array : call.arrays) arguments.push_back(privateAddress(emitter_, array));
  return arguments;
}

Callee Calls::define(const Node* block, std::span<const Val> arguments, const EmitBlock& emitBlock) {
  std::vector<Form> forms;
  for (const Node* result : block->results) forms.push_back(emitter_.formOf(result));
  const std::vector<Val> parameters = code_.beginCallee(arguments, forms);

  // All that the emitter holds of the caller's values, none of which a callee can use.
  auto state = std::tie(emitter_.subgroup, emitter_.groupX, emitter_.mask, emitter_.isInCallee, emitter_.passedArrays,
                        emitter_.pointerWindows);
  auto callersState = std::apply([](const auto&... members) { return std::tuple(members...); }, state);
  auto next = parameters.begin();
  emitter_.subgroup = *next++;
  emitter_.groupX = *next++;
  if (!emitter_.allLanesActive()) emitter_.mask = *next++;
  const analysis::SharedCall& call = calls_.at(block);
  for (const Node* import : call.imports) emitter_.define(import, *next++);
  emitter_.passedArrays.clear();
  for (const uint64_t array : call.arrays) emitter_.passedArrays[array] = *next++;
  emitter_.pointerWindows.clear();
  emitter_.isInCallee = true;
  const std::vector<Val> ofFirstCall = resultsOf(emitter_, block);
  emitBlock(block);
  state = std::move(callersState);

  const Callee callee = code_.endCallee(resultsOf(emitter_, block));

  // A version for another mask may be made long after the Block's own call, whose results are still in use.
  for (const Node* result : block->results) {
    if (ofFirstCall[result->imm]) emitter_.define(result, ofFirstCall[result->imm]);
  }
  return callee;
}

void Calls::emit(const Node* block, uint32_t loopDepth, const EmitBlock& emitBlock) {
  const analysis::SharedCall& call = calls_.at(block);
  const std::vector<Val> arguments = argumentsOf(call);
  Callee& callee = callees_[{call.callee, emitter_.allLanesActive()}];
  if (!callee.function) callee = define(call.callee, arguments, emitBlock);

  const uint32_t distance = static_cast<uint32_t>(block->location) - static_cast<uint32_t>(call.callee->location);
  Val shift = addInFrame(emitter_, offsetof(Frame, locationShift), distance);
  Val loops = addInFrame(emitter_, offsetof(Frame, loopsAroundCalls), callee.canLeave ? loopDepth : 0);
  const std::vector<Val> results = code_.call(callee, arguments);
  restoreInFrame(emitter_, offsetof(Frame, locationShift), shift);
  restoreInFrame(emitter_, offsetof(Frame, loopsAroundCalls), loops);
  for (const Node* result : block->results) emitter_.define(result, results[result->imm]);

  if (!callee.canLeave) return;
  Label stopped = code_.label();
  Label running = code_.label();
  code_.branch(results.back(), stopped, running, Odds::Unlikely);
  code_.enter(stopped);
  code_.leave();
  code_.enter(running);
}

}  // namespace scoria::compiler::codegen
