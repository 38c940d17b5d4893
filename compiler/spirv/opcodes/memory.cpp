// Local variables, loads, stores and copies.
#include <algorithm>
#include <bit>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/memory_model.hpp"
#include "compiler/spirv/storage/aggregates.hpp"
#include "compiler/spirv/storage/byte_copy.hpp"
#include "compiler/spirv/storage/transfer.hpp"
#include "compiler/spirv/storage/variables.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr uint32_t kLargestAlignmentBytes = 1 << 15;

// Reads the optional memory operands at `next`, and moves it past them.
ir::Access readMemoryOperands(Translator& translator, const Instruction& instruction, size_t& next) {
  using enum spv::MemoryAccessShift;
  ir::Access access;
  if (next >= instruction.size()) return access;
  const uint32_t mask = instruction.literal(next++);
  const auto has = [&](spv::MemoryAccessShift bit) { return (mask >> static_cast<unsigned>(bit) & 1) != 0; };
  if (has(Aligned)) {
    const uint32_t alignment = instruction.literal(next++);
    if (alignment != 0) access.alignment = 1 << std::countr_zero(alignment | kLargestAlignmentBytes);
  }
  for (const auto bit : {MakePointerAvailable, MakePointerVisible}) {
    if (has(bit)) access.scope = std::max(access.scope, scopeOf(translator, instruction.id(next++)));
  }
  if (has(Volatile)) access.scope = ir::Scope::Device;
  return access;
}

void loadThrough(Translator& translator, const Instruction& instruction, ir::Access access) {
  const Pointer pointer = translator.pointer(instruction.id(0), translator.resultType(instruction));
  const bool staysInMemory =
      pointer.pointee->isLarge() && pointer.space != Space::Descriptors && pointer.space != Space::Input;
  translator.define(instruction, staysInMemory ? translator.aggregates().load(instruction.result(), pointer, access)
                                               : loadValue(translator, pointer, access));
}

void storeThrough(Translator& translator, const Instruction& instruction, ir::Access access) {
  const Rebuilds::Store* whole = translator.aggregates().copies().rebuilds().wholeStore(instruction);
  const auto [pointer, value] = whole ? *whole : Rebuilds::Store{instruction.id(0), instruction.id(1)};
  translator.aggregates().store(pointer, translator.object(value), access);
}

void copyMemory(Translator& translator, const Instruction& instruction) {
  const bool isSized = instruction.op() == spv::Op::OpCopyMemorySized;
  size_t next = isSized ? 3 : 2;
  const ir::Access writing = readMemoryOperands(translator, instruction, next);
  const ir::Access reading = next < instruction.size() ? readMemoryOperands(translator, instruction, next) : writing;
  if (isSized) {
    const Pointer target = translator.pointer(instruction.id(0));
    const Pointer source = translator.pointer(instruction.id(1));
    return copyBytes(translator, target, writing, source, reading, translator.operand(instruction, 2)[0]);
  }
  // One of the two is typed, and says what is copied.
  const Type& targetType = *translator.operand(instruction, 0).type;
  const Type& typed = targetType.isUntyped ? *translator.operand(instruction, 1).type : targetType;
  if (typed.kind != Type::Kind::Pointer || typed.isUntyped) instruction.reject("has no typed pointer");
  const Pointer target = translator.pointer(instruction.id(0), *typed.element);
  copyValue(translator, target, writing, translator.pointer(instruction.id(1), *typed.element), reading);
}

}  // namespace

bool translateMemory(Translator& translator, const Instruction& instruction) {
  const auto accessAt = [&](size_t next) { return readMemoryOperands(translator, instruction, next); };
  switch (instruction.op()) {
    case spv::Op::OpVariable: translator.define(instruction, translator.variables().declareLocal(instruction)); break;
    case spv::Op::OpLoad: loadThrough(translator, instruction, accessAt(1)); break;
    case spv::Op::OpStore: storeThrough(translator, instruction, accessAt(2)); break;
    case spv::Op::OpCopyMemorySized:
    case spv::Op::OpCopyMemory: copyMemory(translator, instruction); break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
