// The pass that finds uses of local variables before any store.
#pragma once

#include <cstdint>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::checkers {

// The taint of a value: zero if it is set, and otherwise the load that first read the variable that it came from.
inline constexpr uint32_t kNeverStored = 1;  // of a variable that no load has read yet
constexpr uint32_t taintOf(LocationId load) { return static_cast<uint32_t>(load) + kNeverStored + 1; }
constexpr LocationId locationOfTaint(uint32_t taint) { return LocationId{taint - kNeverStored - 1}; }

// Runs before every other pass, while variables are still private memory.
ir::Function trackLocals(ir::Function function);

}  // namespace scoria::compiler::checkers
