// Exponentials, logarithms and the hyperbolic functions.
#include <limits>
#include <numbers>

#include "compiler/maths/elementary.hpp"
#include "compiler/maths/float_bits.hpp"
#include "compiler/maths/polynomial.hpp"

namespace scoria::compiler::maths {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// log(x + sqrt(x^2 + offset)), for a positive x whose square may overflow.
Expr logOfSumWithRoot(Expr x, double offset) {
  const Expr isLarge = x > 4096;
  const Expr logarithm = log(select(isLarge, x, x + sqrt(fma(x, x, offset))));
  return select(isLarge, logarithm + std::numbers::ln2, logarithm);
}

}  // namespace

// Results below the normal range become zero, as on a GPU. That also spares the CPU its slow path for denormals.
Expr exp2(Expr x) {
  const Expr bounded = confine(x, -127, 128);
  const Expr whole = floor(bounded);
  const Expr fraction = polynomial(
      bounded - whole, {1, 0.693147063, 0.240229309, 0.0554852821, 0.00967545155, 0.00124678481, 0.00021612909});
  return fraction * powerOfTwo(whole.convert(ir::Op::FToS, ir::Type::I32), ir::Type::F32);
}

Expr exp(Expr x) { return exp2(x * std::numbers::log2e); }

// x is 2^exponent * (1 + f), where 1 + f is between the square roots of a half and of two.
Expr log2(Expr x) {
  constexpr int kFractionBits = 23;
  const Expr isDenormal = x < std::numeric_limits<float>::min();
  const Expr bits = select(isDenormal, x * (1 << kFractionBits), x).bits();
  const Expr exponent = ashr(bits - x.like(std::numbers::sqrt2 / 2).bits(), kFractionBits);
  const Expr f = (bits - (exponent << kFractionBits)).asFloat() - 1;
  const Expr ratio = polynomial(f, {1.44269502, -0.721347332, 0.480910629, -0.360703677, 0.287916243, -0.238944829,
                                    0.215715617, -0.207269728, 0.125836998});
  const Expr whole = select(isDenormal, exponent - kFractionBits, exponent).convert(ir::Op::SToF, ir::Type::F32);
  const Expr notPositive = select(eq(x, 0), x.like(-kInfinity), std::numeric_limits<double>::quiet_NaN());
  return select(x > 0, select(x < kInfinity, fma(f, ratio, whole), x), notPositive);
}

Expr log(Expr x) { return log2(x) * std::numbers::ln2; }

// A negative x is undefined, but GPU compilers multiply out small constant powers, and shaders rely on it.
Expr pow(Expr x, Expr y) {
  const auto is = [&](double power) { return y.value() == y.like(power).value(); };
  if (is(1)) return x;
  if (is(2)) return x * x;
  if (is(3)) return x * x * x;
  if (is(4)) return (x * x) * (x * x);
  return select(eq(y, 0), 1, exp2(y * log2(x)));
}

Expr sinh(Expr x) {
  const Expr grown = exp(abs(x));
  const Expr far = withSignOf(0.5 * grown - 0.5 / grown, x);
  return select(abs(x) < 1, oddSeries(x, {0.166667178, 0.00833021104, 0.000203774049}), far);
}

Expr cosh(Expr x) {
  const Expr grown = exp(abs(x));
  return fma(grown, 0.5, 0.5 / grown);
}

Expr tanh(Expr x) {
  const Expr far = withSignOf(1 - 2 / (exp2(abs(x) * (2 * std::numbers::log2e)) + 1), x);
  const Expr near = oddSeries(x, {-0.333332986, 0.133319587, -0.0537866838, 0.020805385, -0.00590586942});
  return select(abs(x) < 0.6, near, far);
}

// Near zero, this and atanh use their Taylor series.
Expr asinh(Expr x) {
  const Expr far = withSignOf(logOfSumWithRoot(abs(x), 1), x);
  return select(abs(x) < 0.25, oddSeries(x, {-1.0 / 6, 3.0 / 40, -15.0 / 336, 105.0 / 3456}), far);
}

Expr acosh(Expr x) { return logOfSumWithRoot(x, -1); }

Expr atanh(Expr x) {
  const Expr far = 0.5 * log((1 + x) / (1 - x));
  return select(abs(x) < 0.25, oddSeries(x, {1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9}), far);
}

}  // namespace scoria::compiler::maths
