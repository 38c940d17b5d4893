// How many invocations run side by side.
#pragma once

#include <cstdint>

#include "compiler/interface/options.hpp"
#include "compiler/ir/function.hpp"

namespace scoria::compiler::codegen {

// The subgroup size, if the function can observe it. Otherwise whatever runs fastest.
uint32_t chooseLaneCount(const ir::Function& function, const Options& options);

// For a function that has just been translated. Zero unless it gains from running by rows, and cannot tell that it
// does.
uint32_t groupsAlongRow(const ir::Function& function, const Options& options);

}  // namespace scoria::compiler::codegen
