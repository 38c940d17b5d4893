// Arithmetic, comparisons and logic, component by component.
#include <bit>

#include "compiler/maths/float_bits.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/formula.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;

// Written so that the builder can fold it from what it knows of the value's upper bound.
Expr isNonNegative(Expr x) { return ule(x, ir::allOnes(x.type()) / 2); }

// The remainder that takes the divisor's sign.
Expr signedModulo(Expr a, Expr b) {
  const bool positive = isNonNegative(b).value()->isConstant(1);
  if (positive && b.value()->isConstant() && std::has_single_bit(b.value()->imm)) return a & (b - 1);
  const Expr remainder = a.apply(ir::Op::SRem, b);
  const Expr agrees = positive ? isNonNegative(remainder) : isNonNegative(remainder ^ b) | eq(remainder, 0);
  return select(agrees, remainder, remainder + b);
}

Expr shiftCount(Arguments x) { return x[1].zext(x[0].type()); }

// Expr's operators choose between the integer and the floating-point operation.
Formula arithmeticFormula(spv::Op opcode) {
  // clang-format off
  switch (opcode) {
    case OpSNegate: case OpFNegate: return [](Arguments x) { return -x[0]; };
    case OpIAdd: case OpFAdd: return [](Arguments x) { return x[0] + x[1]; };
    case OpISub: case OpFSub: return [](Arguments x) { return x[0] - x[1]; };
    case OpIMul: case OpFMul: case OpVectorTimesScalar: case OpMatrixTimesScalar:
      return [](Arguments x) { return x[0] * x[1]; };
    case OpSDiv: case OpFDiv: return [](Arguments x) { return x[0] / x[1]; };
    case OpUDiv: return [](Arguments x) { return udiv(x[0], x[1]); };
    case OpUMod: return [](Arguments x) { return urem(x[0], x[1]); };
    case OpSRem: return [](Arguments x) { return x[0].apply(ir::Op::SRem, x[1]); };
    case OpSMod: return [](Arguments x) { return signedModulo(x[0], x[1]); };
    case OpFRem: return [](Arguments x) { return x[0] - x[1] * (x[0] / x[1]).apply(ir::Op::Trunc); };
    case OpFMod: return [](Arguments x) { return x[0] - x[1] * floor(x[0] / x[1]); };

    case OpNot: case OpLogicalNot: return [](Arguments x) { return ~x[0]; };
    case OpBitwiseAnd: case OpLogicalAnd: return [](Arguments x) { return x[0] & x[1]; };
    case OpBitwiseOr: case OpLogicalOr: return [](Arguments x) { return x[0] | x[1]; };
    case OpBitwiseXor: return [](Arguments x) { return x[0] ^ x[1]; };
    case OpShiftLeftLogical: return [](Arguments x) { return x[0] << shiftCount(x); };
    case OpShiftRightLogical: return [](Arguments x) { return x[0] >> shiftCount(x); };
    case OpShiftRightArithmetic: return [](Arguments x) { return ashr(x[0], shiftCount(x)); };

    case OpIEqual: case OpLogicalEqual: case OpFOrdEqual: return [](Arguments x) { return eq(x[0], x[1]); };
    case OpINotEqual: case OpLogicalNotEqual: return [](Arguments x) { return x[0].apply(ir::Op::Ne, x[1]); };
    case OpSLessThan: case OpFOrdLessThan: return [](Arguments x) { return x[0] < x[1]; };
    case OpSLessThanEqual: case OpFOrdLessThanEqual: return [](Arguments x) { return x[0] <= x[1]; };
    case OpSGreaterThan: case OpFOrdGreaterThan: return [](Arguments x) { return x[0] > x[1]; };
    case OpSGreaterThanEqual: case OpFOrdGreaterThanEqual: return [](Arguments x) { return x[0] >= x[1]; };
    case OpULessThan: return [](Arguments x) { return ult(x[0], x[1]); };
    case OpULessThanEqual: return [](Arguments x) { return ule(x[0], x[1]); };
    case OpUGreaterThan: return [](Arguments x) { return ult(x[1], x[0]); };
    case OpUGreaterThanEqual: return [](Arguments x) { return ule(x[1], x[0]); };
    case OpFOrdNotEqual: return [](Arguments x) { return (x[0] < x[1]) | (x[0] > x[1]); };
    case OpFUnordEqual: return [](Arguments x) { return eq(x[0], x[1]) | x[0].apply(ir::Op::FUnordered, x[1]); };
    case OpFUnordNotEqual: return [](Arguments x) { return ne(x[0], x[1]); };
    case OpFUnordLessThan: return [](Arguments x) { return ~(x[0] >= x[1]); };
    case OpFUnordLessThanEqual: return [](Arguments x) { return ~(x[0] > x[1]); };
    case OpFUnordGreaterThan: return [](Arguments x) { return ~(x[0] <= x[1]); };
    case OpFUnordGreaterThanEqual: return [](Arguments x) { return ~(x[0] < x[1]); };
    case OpIsNan: return [](Arguments x) { return isNan(x[0]); };
    case OpIsInf: return [](Arguments x) { return isInfinite(x[0]); };
    default: return nullptr;
  }
  // clang-format on
}

// The result is a struct of the low and the high part.
void defineExtended(Translator& translator, const Instruction& instruction, ir::Op low, Formula high) {
  const Object a = translator.operand(instruction, 0);
  const Object b = translator.operand(instruction, 1);
  translator.defineEach(instruction, [&](size_t i) {
    return i < a.size() ? a[i].apply(low, b[i]) : high({a[i - a.size()], b[i - a.size()]});
  });
}

void combineComponents(Translator& translator, const Instruction& instruction, ir::Op op) {
  const Object vector = translator.operand(instruction, 0);
  Expr result = vector[0];
  for (size_t i = 1; i < vector.size(); ++i) result = result.apply(op, vector[i]);
  translator.define(instruction, result);
}

Expr carryOut(Arguments x) { return select(ult(x[0] + x[1], x[0]), x[0].like(1), 0); }
Expr borrowOut(Arguments x) { return select(ult(x[0], x[1]), x[0].like(1), 0); }
Expr unsignedHigh(Arguments x) { return x[0].apply(ir::Op::UMulHigh, x[1]); }
Expr signedHigh(Arguments x) { return x[0].apply(ir::Op::SMulHigh, x[1]); }

}  // namespace

bool translateArithmetic(Translator& translator, const Instruction& instruction) {
  if (const Formula formula = arithmeticFormula(instruction.op())) {
    defineComponentwise(translator, instruction, formula);
    return true;
  }
  switch (instruction.op()) {
    case OpIAddCarry: defineExtended(translator, instruction, ir::Op::Add, carryOut); break;
    case OpISubBorrow: defineExtended(translator, instruction, ir::Op::Sub, borrowOut); break;
    case OpUMulExtended: defineExtended(translator, instruction, ir::Op::Mul, unsignedHigh); break;
    case OpSMulExtended: defineExtended(translator, instruction, ir::Op::Mul, signedHigh); break;
    case OpAny: combineComponents(translator, instruction, ir::Op::Or); break;
    case OpAll: combineComponents(translator, instruction, ir::Op::And); break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
