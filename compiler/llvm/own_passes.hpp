// The passes over LLVM's form that are Scoria's own.
#pragma once

#include "compiler/llvm/code_state.hpp"

namespace scoria::compiler {

// Puts Code's variables in SSA form.
void promoteVariables(Code::State& state);

// Moves hoisted values back to their uses where a preheader has too many.
void limitHoisting(Code::State& state);

// Cuts the function at its pauses. Returns the bytes of storage that each instance needs.
uint32_t splitCoroutine(Code::State& state);

// Turns the calls that stand for Code::revise into branches.
void expandRevisions(Code::State& state);

}  // namespace scoria::compiler
