#include "compiler/codegen/lane_count.hpp"

#include <algorithm>
#include <bit>

#include "compiler/compiler.hpp"
#include "compiler/runtime/frame.hpp"

namespace scoria::compiler::codegen {

uint32_t chooseLaneCount(const ir::Function& function, const Options& options) {
  const ir::Resources& resources = function.resources;
  if (resources.subgroupSize != 0) return resources.subgroupSize;
  uint32_t lanes = defaultSubgroupSize(options.cpu);

  // Half a register that stays in one row is faster than a whole one that has to gather from two.
  const uint32_t width = resources.workgroupSize[0];
  if (width % lanes != 0 && width % 8 == 0) lanes = 8;
  return std::clamp(std::bit_ceil(invocationsOf(resources)), runtime::kMinLanes, lanes);
}

}  // namespace scoria::compiler::codegen
