// Polynomials by Horner's rule. Those in this folder are minimax fits for relative error, found by the Remez exchange.
#pragma once

#include <initializer_list>
#include <iterator>

#include "compiler/maths/expr.hpp"

namespace scoria::compiler::maths {

// The constant term comes first.
inline Expr polynomial(Expr x, std::initializer_list<double> coefficients) {
  auto coefficient = std::rbegin(coefficients);
  Expr sum = x.like(*coefficient);
  while (++coefficient != std::rend(coefficients)) sum = fma(sum, x, *coefficient);
  return sum;
}

// x + c0 x^3 + c1 x^5 + ...
inline Expr oddSeries(Expr x, std::initializer_list<double> coefficients) {
  const Expr square = x * x;
  const Expr sum = polynomial(square, coefficients);
  return fma(x * square, sum, x);
}

// Unlike `clamp`, this passes a NaN on.
inline Expr confine(Expr x, double low, double high) { return min(high, max(low, x)); }

}  // namespace scoria::compiler::maths
