// Atomic operations on buffers, shared memory and images.
#include <algorithm>

#include "compiler/spirv/image.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/memory_model.hpp"
#include "compiler/spirv/stage/fragment_shader.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;

struct AtomicRow {
  spv::Op opcode;
  ir::AtomicOp op;
};

constexpr AtomicRow kAtomics[] = {
    {OpAtomicLoad, ir::AtomicOp::Load},         {OpAtomicStore, ir::AtomicOp::Store},
    {OpAtomicExchange, ir::AtomicOp::Exchange}, {OpAtomicCompareExchange, ir::AtomicOp::CompareExchange},
    {OpAtomicIIncrement, ir::AtomicOp::Add},    {OpAtomicIDecrement, ir::AtomicOp::Add},
    {OpAtomicIAdd, ir::AtomicOp::Add},          {OpAtomicISub, ir::AtomicOp::Add},
    {OpAtomicSMin, ir::AtomicOp::SMin},         {OpAtomicUMin, ir::AtomicOp::UMin},
    {OpAtomicSMax, ir::AtomicOp::SMax},         {OpAtomicUMax, ir::AtomicOp::UMax},
    {OpAtomicAnd, ir::AtomicOp::And},           {OpAtomicOr, ir::AtomicOp::Or},
    {OpAtomicXor, ir::AtomicOp::Xor},           {OpAtomicFAddEXT, ir::AtomicOp::FAdd},
    {OpAtomicFMinEXT, ir::AtomicOp::FMin},      {OpAtomicFMaxEXT, ir::AtomicOp::FMax},
};

ir::Value atomicOperand(Translator& translator, const Instruction& instruction, ir::Type type) {
  switch (instruction.op()) {
    case OpAtomicLoad: return nullptr;
    case OpAtomicIIncrement: return translator.builder().constant(type, 1);
    case OpAtomicIDecrement: return translator.builder().constant(type, ir::allOnes(type));
    case OpAtomicISub: return -translator.operand(instruction, 3)[0];
    case OpAtomicCompareExchange: return translator.operand(instruction, 4)[0];
    default: return translator.operand(instruction, 3)[0];
  }
}

}  // namespace

bool translateAtomic(Translator& translator, const Instruction& instruction) {
  const AtomicRow* row = std::ranges::find(kAtomics, instruction.op(), &AtomicRow::opcode);
  if (row == std::end(kAtomics)) return false;

  const Type& accessed =
      row->op == ir::AtomicOp::Store ? *translator.operand(instruction, 3).type : translator.resultType(instruction);
  const Pointer pointer = translator.pointer(instruction.id(0), accessed);
  if (pointer.pointee->kind != Type::Kind::Scalar) instruction.reject("is an atomic on something that is not a scalar");
  if (pointer.readOnly) instruction.reject("is an atomic on a uniform block");
  const ir::Type type = pointer.pointee->scalar;
  ir::Access access = orderingOf(translator, instruction.id(1), instruction.id(2));
  access.atomic = row->op;
  // An atomic has no Aligned operand, but its pointer must be aligned to its type (VUID-*-06314).
  requireScalarAlignment(pointer, type, access);
  const ir::Value value = atomicOperand(translator, instruction, type);
  const ir::Value comparator =
      row->op == ir::AtomicOp::CompareExchange ? translator.operand(instruction, 5)[0].value() : nullptr;

  ir::Builder& builder = translator.builder();
  const auto apply = [&](ir::AtomicOp op) {
    access.atomic = op;
    return image::Values{translator.expr(
        pointer.space == Space::Texel
            ? imageAtomic(translator, *pointer.origin, type, access, value, comparator)
            : builder.atomic(addressOf(builder, pointer, ir::byteSize(type)), type, access, value, comparator))};
  };
  // A helper's result is undefined. With the present value, a loop that retries an exchange comes to an end.
  const Expr isHelper = isHelperInvocation(translator);
  const ir::Value old =
      isHelper.value()->isConstant()
          ? apply(row->op)[0]
          : image::branch(isHelper, [&] { return apply(ir::AtomicOp::Load); }, [&] { return apply(row->op); })[0];
  if (row->op != ir::AtomicOp::Store) translator.define(instruction, old);
  return true;
}

}  // namespace scoria::compiler::spirv
