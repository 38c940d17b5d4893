#include "compiler/ir/algebra.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "compiler/ir/evaluate.hpp"
#include "compiler/ir/upper_bound.hpp"

namespace scoria::compiler::ir {
namespace {

bool commutes(Op op) {
  constexpr std::array kOps{Op::Add,  Op::Mul,  Op::And, Op::Or, Op::Xor,  Op::UMin, Op::UMax,
                            Op::SMin, Op::SMax, Op::Eq,  Op::Ne, Op::FAdd, Op::FMul};
  return std::ranges::find(kOps, op) != kOps.end();
}

bool endsInConstant(Value value, Op op) { return value->op == op && value->operands[1]->isConstant(); }
bool isNegation(Value value) { return value->type == Type::Bool && endsInConstant(value, Op::Xor); }
uint64_t boundOf(Builder& builder, Value value) { return upperBound(value, builder.function().resources); }
bool isNonNegative(Builder& builder, Value value) { return boundOf(builder, value) <= allOnes(value->type) / 2; }

Value foldConstants(Builder& builder, Op op, Type type, std::span<const Value> operands) {
  std::array<uint64_t, 3> bits{};
  for (size_t i = 0; i < operands.size(); ++i) {
    if (!operands[i]->isConstant()) return nullptr;
    bits[i] = operands[i]->imm;
  }
  const Resources& resources = builder.function().resources;
  if ((resources.flushDenormals || resources.roundToZero) && (isFloat(type) || isFloat(operands[0]->type)) &&
      op != Op::Bitcast && op != Op::Select) {
    return nullptr;
  }
  const auto result = evaluate(op, type, operands[0]->type, std::span(bits).first(operands.size()));
  return result ? builder.constant(type, *result) : nullptr;
}

// `a op k`, where the bits of a constant `b` are `k`.
Value withConstant(Builder& builder, Op op, Value a, Value b) {
  const Type type = a->type;
  const uint64_t k = b->imm;
  const auto with = [&](Op other, uint64_t bits) { return builder.binary(other, a, builder.constant(type, bits)); };
  if (commutes(op) && endsInConstant(a, op)) {
    return builder.binary(op, a->operands[0], builder.binary(op, a->operands[1], b));
  }
  switch (op) {
    case Op::Sub: return with(Op::Add, 0 - k);
    case Op::Shl: return with(Op::Mul, uint64_t{1} << k % bitWidth(type));
    case Op::Or:
      if (k == allOnes(type)) return b;
      [[fallthrough]];
    case Op::Add:
    case Op::Xor:
    case Op::LShr: return k == 0 ? a : nullptr;
    case Op::AShr: return k == 0 ? a : isNonNegative(builder, a) ? with(Op::LShr, k) : nullptr;
    case Op::Mul:
      if (k <= 1) return k == 0 ? b : a;
      if (!endsInConstant(a, Op::Add)) return nullptr;
      return builder.binary(Op::Add, builder.binary(op, a->operands[0], b), builder.binary(op, a->operands[1], b));
    case Op::And:
      if (k == 0) return b;
      return (k & (k + 1)) == 0 && boundOf(builder, a) <= k ? a : nullptr;
    case Op::UDiv: return k == 0 ? a : std::has_single_bit(k) ? with(Op::LShr, std::countr_zero(k)) : nullptr;
    case Op::URem: return k == 0 ? b : std::has_single_bit(k) ? with(Op::And, k - 1) : nullptr;
    case Op::SDiv:
    case Op::SRem:
      if (!isNonNegative(builder, a) || !isNonNegative(builder, b)) return nullptr;
      return with(op == Op::SDiv ? Op::UDiv : Op::URem, k);
    default: return nullptr;
  }
}

Value integerIdentity(Builder& builder, Op op, Value a, Value b) {
  if (b->isConstant()) return withConstant(builder, op, a, b);
  if (a == b && (op == Op::And || op == Op::Or)) return a;
  if (a == b && (op == Op::Sub || op == Op::Xor)) return builder.constant(a->type, 0);
  if (op != Op::Add && op != Op::Sub) return nullptr;
  if (endsInConstant(a, Op::Add)) return builder.binary(Op::Add, builder.binary(op, a->operands[0], b), a->operands[1]);
  if (endsInConstant(b, Op::Add)) return builder.binary(op, builder.binary(op, a, b->operands[0]), b->operands[1]);
  return nullptr;
}

Value comparisonIdentity(Builder& builder, Op op, Value a, Value b) {
  if (a == b) return builder.boolean(op == Op::Eq || op == Op::ULe || op == Op::SLe);
  if (!b->isConstant()) return nullptr;
  if (op == Op::Eq || op == Op::Ne) {
    const bool wanted = op == Op::Eq;
    if (a->type == Type::Bool) return (b->imm != 0) == wanted ? a : builder.complement(a);
    if (a->op != Op::Select || !a->operands[1]->isConstant() || !a->operands[2]->isConstant()) return nullptr;
    return builder.select(a->operands[0], builder.binary(op, a->operands[1], b), builder.binary(op, a->operands[2], b));
  }
  if ((op == Op::SLt || op == Op::SLe) && !isNonNegative(builder, b)) return nullptr;
  if (op == Op::ULt && b->imm == 0) return builder.boolean(false);
  const uint64_t bound = boundOf(builder, a);
  return bound < b->imm || (bound == b->imm && (op == Op::ULe || op == Op::SLe)) ? builder.boolean(true) : nullptr;
}

Value selectIdentity(Builder& builder, Value condition, Value a, Value b) {
  if (condition->isConstant()) return condition->imm != 0 ? a : b;
  if (a == b) return a;
  if (isNegation(condition)) return builder.select(condition->operands[0], b, a);
  if (a->type != Type::Bool) return nullptr;
  if (a == condition || a->isConstant(1)) return builder.binary(Op::Or, condition, b);
  if (b == condition || b->isConstant(0)) return builder.binary(Op::And, condition, a);
  if (a->isConstant(0)) return builder.binary(Op::And, builder.complement(condition), b);
  if (b->isConstant(1)) return builder.binary(Op::Or, builder.complement(condition), a);
  return nullptr;
}

// Vulkan allows a quotient an error of 2.5 ULP, and multiplying by a rounded reciprocal stays within 1.5. Programs
// rely on exact quotients such as 255.0 / 255.0, though, so only powers of two qualify.
Value floatIdentity(Builder& builder, Op op, Value a, Value b) {
  if (op != Op::FDiv || !b->isConstant()) return nullptr;
  int exponent = 0;
  const double divisor = floatValue(b->type, b->imm);
  if (std::abs(std::frexp(divisor, &exponent)) != 0.5 || std::abs(exponent) > 12) return nullptr;
  return builder.binary(Op::FMul, a, builder.floating(a->type, 1 / divisor));
}

Value conversionIdentity(Builder& builder, Op op, Type type, Value a) {
  if (type == a->type) return a;
  const bool extended = a->op == Op::ZExt || a->op == Op::SExt;
  if (op == Op::Bitcast && a->op == Op::Bitcast) return builder.convert(op, type, a->operands[0]);
  if (op == Op::Narrow && extended) return builder.resize(a->operands[0], type, a->op == Op::SExt);
  if (extended && (op == a->op || op == Op::SExt)) return builder.convert(a->op, type, a->operands[0]);
  if (op == Op::UToF && isNonNegative(builder, a)) return builder.convert(Op::SToF, type, a);
  return nullptr;
}

// Local ids are spelled in terms of the index and the row, so that the analyses need to know only those.
Value builtinIdentity(Builder& builder, Builtin which) {
  const auto& size = builder.function().resources.workgroupSize;
  const uint32_t rows = size[1] * size[2];
  const auto remainder = [&](Builtin of, uint32_t divisor, bool isBelow) {
    return isBelow ? builder.builtin(of) : builder.binary(Op::URem, builder.builtin(of), builder.u32(divisor));
  };
  switch (which) {
    case Builtin::LocalIndex: return size[0] * rows == 1 ? builder.u32(0) : nullptr;
    case Builtin::LocalRow: return rows == 1 ? builder.u32(0) : nullptr;
    case Builtin::LocalX: return remainder(Builtin::LocalIndex, size[0], rows == 1);
    case Builtin::LocalY: return remainder(Builtin::LocalRow, size[1], size[2] == 1);
    case Builtin::LocalZ:
      return size[2] == 1 ? builder.u32(0)
                          : builder.binary(Op::UDiv, builder.builtin(Builtin::LocalRow), builder.u32(size[1]));
    default: return nullptr;
  }
}

}  // namespace

Value simplified(Builder& builder, Op op, Type type, std::span<const Value> operands, uint64_t imm) {
  if (op == Op::Builtin) return builtinIdentity(builder, static_cast<Builtin>(imm));
  const Family family = familyOf(op);
  if (family == Family::Input || family == Family::Window) return nullptr;
  if (Value folded = foldConstants(builder, op, type, operands)) return folded;
  if (op == Op::Select) return selectIdentity(builder, operands[0], operands[1], operands[2]);
  if (family == Family::Convert) return conversionIdentity(builder, op, type, operands[0]);
  if (operands.size() != 2) return nullptr;
  Value a = operands[0];
  Value b = operands[1];
  if (commutes(op) && a->isConstant() && !b->isConstant()) return builder.binary(op, b, a);
  if (isFloat(a->type)) return floatIdentity(builder, op, a, b);
  return family == Family::Compare ? comparisonIdentity(builder, op, a, b) : integerIdentity(builder, op, a, b);
}

}  // namespace scoria::compiler::ir
