// How many invocations run side by side.
#pragma once

#include <cstdint>

#include "compiler/ir/function.hpp"
#include "compiler/interface/options.hpp"

namespace scoria::compiler::codegen {

inline uint32_t invocationsOf(const ir::Resources& resources) {
  return resources.workgroupSize[0] * resources.workgroupSize[1] * resources.workgroupSize[2];
}

// The subgroup size, if the function can observe it. Otherwise whatever runs fastest.
uint32_t chooseLaneCount(const ir::Function& function, const Options& options);

}  // namespace scoria::compiler::codegen
