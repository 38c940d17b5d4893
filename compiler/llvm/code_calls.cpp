// Code's callees, and the ends of functions. A callee returns a structure: its results, and then whether it left.
#include <utility>

#include "compiler/llvm/code_state.hpp"

namespace scoria::compiler {
namespace {

constexpr unsigned kInheritedArguments = 2;

llvm::SmallVector<Val> withInherited(const Code& code, std::span<const Val> arguments) {
  llvm::SmallVector<Val> all;
  for (unsigned i = 0; i < kInheritedArguments; ++i) all.push_back(code.argument(i));
  all.append(arguments.begin(), arguments.end());
  return all;
}

void returnFromCallee(Code::State& state, std::span<const Val> results, bool leaves) {
  llvm::Type* type = state.function->getReturnType();
  Val all = state.builder.CreateInsertValue(llvm::PoisonValue::get(type), state.builder.getInt1(leaves),
                                            type->getStructNumElements() - 1);
  for (unsigned i = 0; i < results.size(); ++i) all = state.builder.CreateInsertValue(all, results[i], i);
  state.withoutPlaceholder().CreateRet(all);
}

}  // namespace

std::vector<Val> Code::beginCallee(std::span<const Val> arguments, std::span<const Form> results) {
  State& state = *state_;
  llvm::SmallVector<llvm::Type*> taken;
  for (Val argument : withInherited(*this, arguments)) taken.push_back(argument->getType());
  llvm::SmallVector<llvm::Type*> given;
  for (const Form form : results) given.push_back(state.typeOf(form));
  given.push_back(state.builder.getInt1Ty());

  state.callers.push_back({here(), std::exchange(state.preheaders, {}), std::exchange(state.hoisting, true),
                           std::exchange(state.hasLeft, false)});
  auto* type = llvm::FunctionType::get(llvm::StructType::get(state.context, given), taken, false);
  state.function = llvm::Function::Create(type, llvm::Function::InternalLinkage, "callee", state.module);
  state.function->setDoesNotThrow();
  enter(label());

  std::vector<Val> parameters;
  for (unsigned i = kInheritedArguments; i < taken.size(); ++i) parameters.push_back(argument(i));
  return parameters;
}

Callee Code::endCallee(std::span<const Val> results) {
  State& state = *state_;
  returnFromCallee(state, results, false);
  const Callee callee{state.function, state.hasLeft};
  Caller& caller = state.callers.back();
  state.function = caller.block->getParent();
  state.builder.SetInsertPoint(caller.block->getTerminator());
  state.preheaders = std::move(caller.preheaders);
  state.hoisting = caller.hoisting;
  state.hasLeft = caller.hasLeft;
  state.callers.pop_back();
  return callee;
}

std::vector<Val> Code::call(const Callee& callee, std::span<const Val> arguments) {
  auto& builder = state_->builder;
  Val all = builder.CreateCall(llvm::cast<llvm::Function>(callee.function), withInherited(*this, arguments));
  std::vector<Val> results;
  for (unsigned i = 0; i < all->getType()->getStructNumElements(); ++i)
    results.push_back(builder.CreateExtractValue(all, i));
  return results;
}

void Code::leave() {
  state_->hasLeft = true;
  if (state_->callers.empty()) {
    state_->withoutPlaceholder().CreateRetVoid();
  } else {
    returnFromCallee(*state_, {}, true);
  }
}

}  // namespace scoria::compiler
