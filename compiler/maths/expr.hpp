// Operators over IR values, so that formulas read as formulas. The operands' type picks the operation, and a literal
// takes the type of the other operand.
#pragma once

#include <concepts>
#include <cstdint>
#include <type_traits>

#include "compiler/ir/builder.hpp"

namespace scoria::compiler::maths {

class Expr {
 public:
  Expr() = default;
  Expr(ir::Builder& builder, ir::Value value) : builder_(&builder), value_(value) {}

  operator ir::Value() const { return value_; }  // NOLINT(google-explicit-constructor): an Expr is a value
  ir::Value value() const { return value_; }
  ir::Builder& builder() const { return *builder_; }
  ir::Type type() const { return value_->type; }
  bool isFloat() const { return ir::isFloat(type()); }

  // Another value of the same builder, or a constant of this one's type.
  Expr like(ir::Value other) const { return {*builder_, other}; }
  Expr like(std::floating_point auto number) const { return like(builder_->floating(type(), number)); }
  Expr like(std::integral auto number) const {
    return isFloat() ? like(static_cast<double>(number)) : like(builder_->constant(type(), number));
  }

  Expr apply(ir::Op op) const { return like(builder_->unary(op, value_)); }
  Expr apply(ir::Op op, auto other) const { return like(builder_->binary(op, value_, like(other))); }
  Expr convert(ir::Op op, ir::Type to) const { return like(builder_->convert(op, to, value_)); }
  Expr zext(ir::Type to) const { return like(builder_->resize(value_, to, false)); }  // both also narrow
  Expr sext(ir::Type to) const { return like(builder_->resize(value_, to, true)); }
  Expr bits() const { return convert(ir::Op::Bitcast, ir::integerType(ir::bitWidth(type()))); }
  Expr asFloat() const { return convert(ir::Op::Bitcast, ir::floatType(ir::bitWidth(type()))); }

 private:
  ir::Builder* builder_ = nullptr;
  ir::Value value_ = nullptr;
};

// At least one is an Expr. The other may be a number or an ir::Value.
template <class A, class B>
concept Operands = std::same_as<A, Expr> || std::same_as<B, Expr>;

template <class A, class B>
  requires Operands<A, B>
Expr combine(ir::Op onIntegers, ir::Op onFloats, A a, B b) {
  if constexpr (std::same_as<A, Expr>) {
    return a.apply(a.isFloat() ? onFloats : onIntegers, b);
  } else {
    return combine(onIntegers, onFloats, b.like(a), b);
  }
}

// Integers count as signed, except in `>>` and the functions whose names begin with u.
#define SCORIA_EXPR_BINARY(name, onIntegers, onFloats)          \
  template <class A, class B>                                   \
    requires Operands<A, B>                                     \
  Expr name(A a, B b) {                                         \
    return combine(ir::Op::onIntegers, ir::Op::onFloats, a, b); \
  }
SCORIA_EXPR_BINARY(operator+, Add, FAdd)
SCORIA_EXPR_BINARY(operator-, Sub, FSub)
SCORIA_EXPR_BINARY(operator*, Mul, FMul)
SCORIA_EXPR_BINARY(operator/, SDiv, FDiv)
SCORIA_EXPR_BINARY(operator&, And, And)
SCORIA_EXPR_BINARY(operator|, Or, Or)
SCORIA_EXPR_BINARY(operator^, Xor, Xor)
SCORIA_EXPR_BINARY(operator<<, Shl, Shl)
SCORIA_EXPR_BINARY(operator>>, LShr, LShr)
SCORIA_EXPR_BINARY(operator<, SLt, FLt)
SCORIA_EXPR_BINARY(operator<=, SLe, FLe)
SCORIA_EXPR_BINARY(eq, Eq, FEq)
SCORIA_EXPR_BINARY(ashr, AShr, AShr)
SCORIA_EXPR_BINARY(ult, ULt, ULt)
SCORIA_EXPR_BINARY(ule, ULe, ULe)
SCORIA_EXPR_BINARY(udiv, UDiv, UDiv)
SCORIA_EXPR_BINARY(urem, URem, URem)
SCORIA_EXPR_BINARY(umin, UMin, UMin)
SCORIA_EXPR_BINARY(umax, UMax, UMax)
SCORIA_EXPR_BINARY(min, SMin, FMin)  // min and max give b if either is a NaN
SCORIA_EXPR_BINARY(max, SMax, FMax)
#undef SCORIA_EXPR_BINARY

inline Expr operator~(Expr a) { return a.like(a.builder().complement(a)); }  // also negates a Bool
inline Expr operator-(Expr a) { return a.isFloat() ? a.apply(ir::Op::FNeg) : 0 - a; }

template <class A, class B>
  requires Operands<A, B>
Expr operator>(A a, B b) {
  return b < a;
}

template <class A, class B>
  requires Operands<A, B>
Expr operator>=(A a, B b) {
  return b <= a;
}

template <class A, class B>
  requires Operands<A, B>
Expr ne(A a, B b) {
  return ~eq(a, b);
}

template <class A, class B>
  requires Operands<A, B>
Expr select(Expr condition, A a, B b) {
  if constexpr (std::same_as<A, Expr>) {
    return a.like(a.builder().select(condition, a, a.like(b)));
  } else {
    return select(condition, b.like(a), b);
  }
}

inline Expr fma(Expr a, auto b, auto c) {
  const Expr factor = a.like(b);
  return a.like(a.builder().fma(a, factor, a.like(c)));
}

inline Expr clamp(Expr a, auto low, auto high) { return min(max(a, low), high); }  // a NaN becomes `low`
inline Expr abs(Expr a) { return a.isFloat() ? a.apply(ir::Op::FAbs) : max(a, -a); }
inline Expr floor(Expr a) { return a.apply(ir::Op::Floor); }
inline Expr sqrt(Expr a) { return a.apply(ir::Op::Sqrt); }
inline Expr isNan(Expr a) { return a.apply(ir::Op::FUnordered, a); }

}  // namespace scoria::compiler::maths
