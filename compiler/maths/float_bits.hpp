// Operations on the sign, exponent and significand of floats of any width.
#pragma once

#include "compiler/maths/expr.hpp"

namespace scoria::compiler::maths {

struct Split {
  Expr first;
  Expr second;
};

Expr isInfinite(Expr x);
Expr withSignOf(Expr magnitude, Expr sign);  // `magnitude` has a clear sign bit
Expr flushDenormal(Expr x);                  // to a zero of the same sign

// These round as they say in every floating-point mode.
Expr narrowTowardZero(Expr x, ir::Type type);
Expr nearestHalf(Expr x);

// Two to the power of an integer of the same width as `type`. One below the normal range gives zero, and one above it
// gives infinity.
Expr powerOfTwo(Expr exponent, ir::Type type);

Expr ldexp(Expr x, Expr exponent);
Split frexp(Expr x);  // the significand, and the exponent as an integer of x's width
Split modf(Expr x);   // the fraction and the whole number

}  // namespace scoria::compiler::maths
