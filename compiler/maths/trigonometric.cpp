// The circular functions and their inverses. Vulkan asks only for 11 bits of sine and cosine, but Fourier transforms
// and position encodings need nearly all 24, also far from zero.
#include <numbers>

#include "compiler/maths/elementary.hpp"
#include "compiler/maths/float_bits.hpp"
#include "compiler/maths/polynomial.hpp"

namespace scoria::compiler::maths {
namespace {

constexpr double kPi = std::numbers::pi;

// An angle as a number of quarter turns, and the sine and cosine of the rest.
struct ReducedAngle {
  Expr quarters;
  Expr sine;
  Expr cosine;

  Expr sineAfter(int moreQuarters) const {
    const Expr turned = quarters + moreQuarters;
    const Expr value = select(eq(turned & 1, 0), sine, cosine);
    return (value.bits() ^ (turned & 2) << 30).asFloat();
  }
};

ReducedAngle reduceAngle(Expr x) {
  const Expr quarters = (x * (2 / kPi)).apply(ir::Op::RoundEven);
  // A quarter turn in three parts. The first two are short, so their multiples are exact even where Fma is not fused.
  Expr rest = x;
  for (const double part : {0x1.92p+0, 0x1.fb8p-12, -0x1.5dde98p-23}) rest = fma(quarters, -part, rest);
  rest = confine(rest, -1, 1);  // huge angles have no precision left, but their results still have to be in range
  return {quarters.convert(ir::Op::FToS, ir::Type::I32),
          oddSeries(rest, {-0.166666538, 0.00833213143, -0.000195108398}),
          polynomial(rest * rest, {1, -0.5, 0.0416666195, -0.00138866785, 2.43822524e-05})};
}

Expr otherSide(Expr x) { return sqrt((1 - x) * (1 + x)); }

}  // namespace

Expr sin(Expr x) { return reduceAngle(x).sineAfter(0); }

Expr cos(Expr x) { return reduceAngle(x).sineAfter(1); }

Expr tan(Expr x) {
  const ReducedAngle angle = reduceAngle(x);
  return angle.sineAfter(0) / angle.sineAfter(1);
}

Expr asin(Expr x) { return atan2(x, otherSide(x)); }

Expr acos(Expr x) { return atan2(otherSide(x), x); }

Expr atan(Expr x) { return atan2(x, x.like(1)); }

Expr atan2(Expr y, Expr x) {
  const Expr steep = abs(y) > abs(x);
  const Expr shorter = select(steep, abs(x), abs(y));
  const Expr longer = select(steep, abs(y), abs(x));
  const Expr slope = select(eq(longer, 0), shorter, select(eq(shorter, longer), 1, shorter / longer));
  const Expr octant = oddSeries(slope, {-0.333331525, 0.199937731, -0.142110556, 0.106660046, -0.0755221397,
                                        0.043211855, -0.0163679235, 0.00292069116});
  const Expr quadrant = select(steep, kPi / 2 - octant, octant);
  return withSignOf(select(x.bits() < 0, kPi - quadrant, quadrant), y);
}

}  // namespace scoria::compiler::maths
