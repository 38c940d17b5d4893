// A fault through a pointer is blamed on the pointer that it was computed from, and a uniform origin saves each lane
// a look-up. So the last steps of 64-bit arithmetic are made again inside the block, from imported terms.
#include "compiler/ir/import.hpp"

#include <array>

namespace scoria::compiler::ir {
namespace {

constexpr int kRepeatedSteps = 4;

Value importAsIs(Builder& builder, Value value) { return builder.effect(Op::Import, value->type, std::array{value}); }

Value importSteps(Builder& builder, Value value, int steps) {
  if (value->type != Type::I64 || steps == 0) return importAsIs(builder, value);
  const auto term = [&](size_t index) {
    Value operand = value->operands[index];
    if (!operand->isConstant()) return importSteps(builder, operand, steps - 1);
    const bool isOffset =
        value->op != Op::Mul && signExtend(operand->imm, Type::I32) == signExtend(operand->imm, Type::I64);
    if (!isOffset) return operand;
    return builder.convert(Op::SExt, Type::I64, importAsIs(builder, builder.constant(Type::I32, operand->imm)));
  };
  switch (value->op) {
    case Op::Add:
    case Op::Sub:
    case Op::Mul: {
      Value first = term(0);
      return builder.binary(value->op, first, term(1));
    }
    case Op::ZExt:
    case Op::SExt: return builder.convert(value->op, Type::I64, importAsIs(builder, value->operands[0]));
    default: return importAsIs(builder, value);
  }
}

}  // namespace

Value importValue(Builder& builder, Value value) { return importSteps(builder, value, kRepeatedSteps); }

}  // namespace scoria::compiler::ir
