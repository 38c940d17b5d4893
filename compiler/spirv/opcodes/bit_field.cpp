// Instructions on the bits of an integer.
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/formula.hpp"

namespace scoria::compiler::spirv {
namespace {

// The IR takes shift counts modulo the width, but a field may be as wide as its type.
Expr lowBits(Expr count) { return select(ult(count, ir::bitWidth(count.type())), (1 << count) - 1, -1); }

Expr insertField(Arguments x) {
  const Expr offset = x[2].zext(x[0].type());
  const Expr mask = lowBits(x[3].zext(x[0].type())) << offset;
  return (x[0] & ~mask) | (x[1] << offset & mask);
}

Expr extractUnsigned(Arguments x) { return x[0] >> x[1].zext(x[0].type()) & lowBits(x[2].zext(x[0].type())); }

Expr extractSigned(Arguments x) {
  const Expr count = x[2].zext(x[0].type());
  const Expr unused = ir::bitWidth(count.type()) - count;
  return select(eq(count, 0), 0, ashr(x[0] << (unused - x[1].zext(count.type())), unused));
}

}  // namespace

bool translateBitField(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpBitFieldInsert: defineComponentwise(translator, instruction, insertField); break;
    case spv::Op::OpBitFieldUExtract: defineComponentwise(translator, instruction, extractUnsigned); break;
    case spv::Op::OpBitFieldSExtract: defineComponentwise(translator, instruction, extractSigned); break;
    case spv::Op::OpBitReverse:
      defineComponentwise(translator, instruction, [](Arguments x) { return x[0].apply(ir::Op::BitReverse); });
      break;
    case spv::Op::OpBitCount:
      defineComponentwise(translator, instruction, [&](Arguments x) {
        return x[0].apply(ir::Op::PopCount).zext(translator.resultType(instruction).scalar);
      });
      break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
