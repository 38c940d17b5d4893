#include "compiler/checkers/taint_rules.hpp"

#include <initializer_list>
#include <limits>

namespace scoria::compiler::checkers {
namespace {

using namespace ir;
using Operands = std::span<const Value>;

Value anyTaint(Builder& b, Operands taints) {
  Value all = b.u32(0);
  for (Value taint : taints) all = eitherTaint(b, all, taint);
  return all;
}

// An operand that decides the result alone hides the other's taint.
Value taintOfAbsorbing(Builder& b, Operands values, Operands taints, uint64_t decisiveBits) {
  Value decisive = b.constant(values[0]->type, decisiveBits);
  Value result = anyTaint(b, taints);
  for (size_t i = 0; i < values.size(); ++i) {
    if (taints[1 - i]->isConstant(0)) continue;
    result = b.select(b.binary(Op::Eq, values[i], decisive), b.binary(Op::UMin, taints[i], result), result);
  }
  return result;
}

// A weight of zero throws the other factor away, unless that is infinite or a NaN.
Value taintOfProduct(Builder& b, Operands values, Operands taints) {
  const Type type = values[0]->type;
  Value result = anyTaint(b, taints.first(2));
  for (size_t i = 0; i < 2; ++i) {
    if (taints[1 - i]->isConstant(0)) continue;
    Value isZero = b.binary(Op::FEq, values[i], b.floating(type, 0));
    Value magnitude = b.unary(Op::FAbs, values[1 - i]);
    Value isFinite = b.binary(Op::FLt, magnitude, b.floating(type, std::numeric_limits<double>::infinity()));
    result = b.select(b.binary(Op::And, isZero, isFinite), b.binary(Op::UMin, taints[i], result), result);
  }
  return result;
}

}  // namespace

Value eitherTaint(Builder& builder, Value a, Value b) {
  return a->isConstant(0) || a == b ? b : b->isConstant(0) ? a : builder.binary(Op::UMax, a, b);
}

Value taintOfOperation(Builder& builder, const Node* node, Operands values, Operands taints) {
  Builder& b = builder;
  const auto acrossLanes = [&](std::initializer_list<Value> operands, uint64_t imm) {
    if (taints[0]->isConstant(0)) return taints[0];
    return b.effect(node->op, Type::I32, std::span(operands.begin(), operands.size()), imm);
  };
  switch (node->op) {
    case Op::And:
    case Op::Mul: return taintOfAbsorbing(b, values, taints, 0);
    case Op::Or: return taintOfAbsorbing(b, values, taints, allOnes(node->type));
    case Op::FMul: return values[0] == values[1] ? taints[0] : taintOfProduct(b, values, taints);
    case Op::Fma: return eitherTaint(b, taintOfProduct(b, values, taints), taints[2]);
    case Op::Select: return eitherTaint(b, taints[0], b.select(values[0], taints[1], taints[2]));
    // A value that was already tainted may be what made this instruction's result undefined.
    case Op::Taint: return b.select(b.binary(Op::Eq, taints[0], b.u32(0)), values[1], taints[0]);
    case Op::First: return acrossLanes({taints[0]}, 0);
    case Op::Shuffle: return eitherTaint(b, taints[1], acrossLanes({taints[0], values[1]}, 0));
    case Op::Reduce:
    case Op::InclusiveScan:
    case Op::ExclusiveScan:
      return acrossLanes({taints[0]}, Reduction{Op::UMax, Reduction::unpack(node->imm).clusterSize}.pack());
    default: return anyTaint(b, taints);
  }
}

}  // namespace scoria::compiler::checkers
