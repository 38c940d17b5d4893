#include "compiler/maths/float_bits.hpp"

#include <cmath>
#include <limits>

namespace scoria::compiler::maths {
namespace {

struct FloatFormat {
  explicit FloatFormat(ir::Type type)
      : fractionBits(type == ir::Type::F16   ? 10
                     : type == ir::Type::F32 ? 23
                                             : 52),
        sign(uint64_t{1} << (ir::bitWidth(type) - 1)),
        exponentMask(sign - (uint64_t{1} << fractionBits)),
        bias(static_cast<int>(exponentMask >> (fractionBits + 1))) {}

  int fractionBits;
  uint64_t sign;
  uint64_t exponentMask;
  int bias;
};

}  // namespace

Expr isInfinite(Expr x) { return eq(abs(x), std::numeric_limits<double>::infinity()); }

Expr withSignOf(Expr magnitude, Expr sign) {
  return (magnitude.bits() | (sign.bits() & FloatFormat(sign.type()).sign)).asFloat();
}

Expr flushDenormal(Expr x) {
  const FloatFormat format(x.type());
  return select(eq(x.bits() & format.exponentMask, 0), x.bits() & format.sign, x.bits()).asFloat();
}

// Where rounding to nearest went away from zero, the answer is the next value down. That holds for infinity too.
Expr narrowTowardZero(Expr x, ir::Type type) {
  const Expr nearest = x.convert(ir::Op::FConvert, type);
  const Expr grew = abs(nearest.convert(ir::Op::FConvert, x.type())) > abs(x);
  return select(grew, nearest.bits() - 1, nearest.bits()).asFloat();
}

Expr nearestHalf(Expr x) {
  if (!x.builder().function().resources.roundToZero) return x.convert(ir::Op::FConvert, ir::Type::F16);
  const Expr lower = narrowTowardZero(x, ir::Type::F16).bits();
  const auto magnitude = [&](Expr bits) { return abs(bits.asFloat().convert(ir::Op::FConvert, x.type())); };
  const Expr middle = (magnitude(lower) + min(magnitude(lower + 1), 65536)) * 0.5;
  const Expr goesUp = select(eq(lower & 1, 0), abs(x) > middle, abs(x) >= middle);
  return select(goesUp, lower + 1, lower).asFloat();
}

Expr powerOfTwo(Expr exponent, ir::Type type) {
  const FloatFormat format(type);
  return ((exponent + format.bias) << format.fractionBits).asFloat();
}

// Three normal factors reach from the smallest denormal to beyond the largest number.
Expr ldexp(Expr x, Expr exponent) {
  const int bias = FloatFormat(x.type()).bias;
  Expr rest = exponent.sext(exponent.type() == ir::Type::I64 ? ir::Type::I64 : ir::Type::I32);
  for (int factor = 0; factor < 3 && !rest.value()->isConstant(0); ++factor) {
    const Expr step = clamp(rest, 1 - bias, bias);
    x = x * powerOfTwo(step.sext(ir::integerType(ir::bitWidth(x.type()))), x.type());
    rest = rest - step;
  }
  return x;
}

Split frexp(Expr x) {
  const FloatFormat format(x.type());
  const Expr isDenormal = eq(x.bits() & format.exponentMask, 0);
  const Expr bits = select(isDenormal, x * std::ldexp(1.0, format.fractionBits), x).bits();
  const Expr field = (bits & format.exponentMask) >> format.fractionBits;
  const Expr exponent = field - select(isDenormal, field.like(format.bias - 1 + format.fractionBits), format.bias - 1);
  const Expr significand = ((bits & ~format.exponentMask) | x.like(0.5).bits()).asFloat();
  const Expr isZero = eq(field, 0);
  return {select(isZero, bits.asFloat(), significand), select(isZero, 0, exponent)};
}

Split modf(Expr x) {
  const Expr whole = x.apply(ir::Op::Trunc);
  return {withSignOf(select(isInfinite(x), 0, abs(x - whole)), x), whole};
}

}  // namespace scoria::compiler::maths
