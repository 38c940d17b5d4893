// Control and memory barriers.
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/memory_model.hpp"

namespace scoria::compiler::spirv {

bool translateBarrier(Translator& translator, const Instruction& instruction) {
  const bool isControl = instruction.op() == spv::Op::OpControlBarrier;
  if (!isControl && instruction.op() != spv::Op::OpMemoryBarrier) return false;

  const size_t first = isControl ? 1 : 0;
  ir::Access access = orderingOf(translator, instruction.id(first), instruction.id(first + 1));
  const bool wholeWorkgroup = isControl && scopeOf(translator, instruction.id(0)) >= ir::Scope::Workgroup;
  if (wholeWorkgroup && translator.options().stage != Stage::Compute) {
    instruction.reject("waits for a workgroup outside a compute shader");
  }
  access.control = isControl && !wholeWorkgroup;
  if (access.control) translator.observeSubgroupSize();
  translator.builder().effect(wholeWorkgroup ? ir::Op::Barrier : ir::Op::Fence, ir::Type::Void, {}, 0, access);
  return true;
}

}  // namespace scoria::compiler::spirv
