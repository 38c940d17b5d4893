// Runs the maths functions' IR on the host, with and without fused multiply-add, against the C library.
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <functional>
#include <limits>

#include "compiler/ir/evaluate.hpp"
#include "compiler/maths/elementary.hpp"
#include "compiler/maths/float_bits.hpp"

namespace scoria::compiler::maths {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

class Interpreted {
 public:
  Interpreted(const std::function<Expr(Expr, Expr)>& formula, bool fused, ir::Type type = ir::Type::F32)
      : type_(type), fused_(fused) {
    ir::Builder builder(function_);
    const auto argument = [&](uint64_t index) {
      return Expr(builder, builder.pure(ir::Op::Argument, type, {}, index));
    };
    result_ = formula(argument(0), argument(1));
    values_.resize(function_.nodeCount());
  }
  Interpreted(Expr (*formula)(Expr), bool fused) : Interpreted([&](Expr x, Expr) { return formula(x); }, fused) {}

  double operator()(double x, double y = 0) {
    for (const ir::Node* node : function_.body()) {
      values_[node->id] = node->op == ir::Op::Argument ? ir::floatBits(type_, node->imm == 0 ? x : y) : step(*node);
    }
    const uint64_t bits = valueOf(result_);
    return ir::isFloat(result_->type) ? ir::floatValue(result_->type, bits)
                                      : static_cast<double>(ir::signExtend(bits, result_->type));
  }

 private:
  uint64_t valueOf(const ir::Node* node) const { return node->isConstant() ? node->imm : values_[node->id]; }

  // ir::evaluate leaves a few operations to the generated code.
  uint64_t step(const ir::Node& node) const {
    uint64_t bits[3] = {};
    for (size_t i = 0; i < node.operands.size(); ++i) bits[i] = valueOf(node.operands[i]);
    const auto number = [&](size_t i) { return std::bit_cast<float>(static_cast<uint32_t>(bits[i])); };
    if (node.op == ir::Op::RoundEven) return ir::floatBits(node.type, std::nearbyint(number(0)));
    if (node.op == ir::Op::Fma) {
      return ir::floatBits(node.type,
                           fused_ ? std::fma(number(0), number(1), number(2)) : number(0) * number(1) + number(2));
    }
    return ir::evaluate(node.op, node.type, node.operands[0]->type, {bits, node.operands.size()}).value_or(0x80000000);
  }

  ir::Function function_;
  ir::Type type_;
  bool fused_;
  ir::Value result_ = nullptr;
  std::vector<uint64_t> values_;
};

double ulpAt(double value) { return std::ldexp(1.0, std::max(std::ilogb(value), -126) - 23); }

struct Range {
  const char* name;
  Expr (*formula)(Expr);
  double (*reference)(double);
  double low;
  double high;
  double ulps;
  double ulpsPerUnit = 0;  // of the argument
  double absolute = 0;
};

// Each bound is at least as tight as Vulkan's.
const Range kRanges[] = {
    {"exp2", exp2, std::exp2, -126, 127.99, 2},
    {"exp2", exp2, std::exp2, -1, 1, 2},
    {"exp", exp, std::exp, -87, 88.7, 3, 1.5},
    {"exp", exp, std::exp, -1, 1, 3},
    {"log2", log2, std::log2, 0.25, 4, 2.5},
    {"log2", log2, std::log2, 1e-44, 3e38, 2.5},
    {"log", log, std::log, 2, 8, 3},
    {"log", log, std::log, 0.5, 2, 4},
    {"log", log, std::log, 0.01, 0.5, 3},
    {"log", log, std::log, 2, 3e38, 3},
    {"sin", sin, std::sin, -7, 7, 2, 0, 1e-10},
    {"sin", sin, std::sin, 1e-30, 8000, 2, 0, 1e-9},
    {"cos", cos, std::cos, -7, 7, 2, 0, 1e-10},
    {"cos", cos, std::cos, 1e-30, 8000, 2, 0, 1e-9},
    {"tan", tan, std::tan, -1.57, 1.57, 4},
    {"asin", asin, std::asin, -1, 1, 4},
    {"acos", acos, std::acos, -1, 1, 4},
    {"atan", atan, std::atan, -5, 5, 3},
    {"atan", atan, std::atan, 1e-30, 1e30, 3},
    {"sinh", sinh, std::sinh, -4, 4, 4, 1.5},
    {"sinh", sinh, std::sinh, 1e-30, 88, 4, 1.5},
    {"cosh", cosh, std::cosh, -88, 88, 3, 1.5},
    {"tanh", tanh, std::tanh, -4, 4, 4},
    {"tanh", tanh, std::tanh, 1e-30, 1e30, 4},
    {"asinh", asinh, std::asinh, -4, 4, 12},
    {"asinh", asinh, std::asinh, 1e-30, 3e38, 12},
    {"acosh", acosh, std::acosh, 1.1, 3e38, 8},
    {"atanh", atanh, std::atanh, -0.999, 0.999, 8},
};

class Maths : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(Fused, Maths, testing::Bool());

// Positive ranges are sampled evenly in the logarithm.
TEST_P(Maths, StaysWithinItsBounds) {
  constexpr int kSamples = 3000;
  for (const Range& range : kRanges) {
    Interpreted function(range.formula, GetParam());
    double worst = 0;
    for (int i = 0; i <= kSamples; ++i) {
      const double t = static_cast<double>(i) / kSamples;
      const auto x = static_cast<float>(range.low > 0 ? range.low * std::pow(range.high / range.low, t)
                                                      : std::lerp(range.low, range.high, t));
      const double exact = range.reference(x);
      const double allowed = (range.ulps + range.ulpsPerUnit * std::abs(x)) * ulpAt(exact) + range.absolute;
      const double share = std::abs(function(x) - exact) / allowed;
      worst = std::isnan(share) ? kInfinity : std::max(worst, share);
    }
    EXPECT_LE(worst, 1) << range.name << " from " << range.low << " to " << range.high;
  }
}

TEST_P(Maths, GivesExactResultsWhereProgramsExpectThem) {
  const auto at = [&](Expr (*formula)(Expr), double x) { return Interpreted(formula, GetParam())(x); };
  for (const int power : {-126, -3, 0, 1, 10, 127}) {
    EXPECT_EQ(at(exp2, power), std::ldexp(1.0, power));
    EXPECT_EQ(at(log2, std::ldexp(1.0, power)), power);
  }
  EXPECT_EQ(at(exp, 0), 1);
  EXPECT_EQ(at(cos, 0), 1);
  EXPECT_EQ(at(sin, 0), 0);
  EXPECT_EQ(at(acos, 1), 0);
  EXPECT_EQ(at(exp, -kInfinity), 0);
  EXPECT_EQ(at(exp, -1e30), 0);
  EXPECT_EQ(at(exp, 89), kInfinity);
  EXPECT_EQ(at(log, 0), -kInfinity);
  EXPECT_EQ(at(log, kInfinity), kInfinity);
  EXPECT_EQ(at(tanh, -kInfinity), -1);
  EXPECT_LE(std::abs(at(sin, 1e30)), 1);
  EXPECT_TRUE(std::isnan(at(log, -1)));
  for (const Range& range : kRanges) EXPECT_TRUE(std::isnan(at(range.formula, kNan))) << range.name;
}

TEST_P(Maths, FunctionsOfTwoArgumentsCoverEveryQuadrant) {
  Interpreted angle(atan2, GetParam());
  for (const double y : {-1e20, -3.0, -0.0, 0.0, 1e-20, 3.0}) {
    for (const double x : {-1e20, -3.0, -0.5, 0.0, 3.0, 1e20}) {
      EXPECT_NEAR(angle(y, x), std::atan2(y, x), 3 * ulpAt(std::atan2(y, x))) << y << ", " << x;
    }
  }
  Interpreted power(pow, GetParam());
  EXPECT_NEAR(power(10000, -0.25), 0.1, 3e-8);
  EXPECT_EQ(power(2, 10), 1024);
  EXPECT_EQ(power(0, 2.5), 0);
  EXPECT_EQ(power(0, 0), 1);
  EXPECT_EQ(Interpreted([](Expr x, Expr) { return pow(x, x.like(2)); }, GetParam())(-3), 9);
}

TEST(FloatBits, SplitsAndScalesDenormalsOfEveryWidth) {
  for (const auto& [type, lowest] : {std::pair{ir::Type::F16, -24}, {ir::Type::F32, -149}, {ir::Type::F64, -1074}}) {
    Interpreted significand([](Expr x, Expr) { return frexp(x).first; }, true, type);
    Interpreted exponent([](Expr x, Expr) { return frexp(x).second; }, true, type);
    Interpreted scaled([](Expr x, Expr n) { return ldexp(x, n.convert(ir::Op::FToS, ir::Type::I32)); }, true, type);
    for (const double x : {0.0, 1.0, -48.0, std::ldexp(-3.0, lowest)}) {
      int wanted = 0;
      EXPECT_EQ(significand(x), std::frexp(x, &wanted));
      EXPECT_EQ(exponent(x), wanted);
      EXPECT_EQ(scaled(significand(x), wanted), x);
    }
    EXPECT_EQ(scaled(std::ldexp(1.0, lowest), 10 - lowest), 1024);
    EXPECT_EQ(scaled(1, 2000), kInfinity);
  }
}

TEST(FloatBits, NarrowsTowardZero) {
  Interpreted narrowed([](Expr x, Expr) { return narrowTowardZero(x, ir::Type::F16); }, true);
  EXPECT_EQ(narrowed(2049.9), 2048);
  EXPECT_EQ(narrowed(-2051.9), -2050);
  EXPECT_EQ(narrowed(1e9), 65504);
  EXPECT_EQ(narrowed(5e-8), 0);
  EXPECT_EQ(narrowed(-kInfinity), -kInfinity);
}

TEST(FloatBits, NarrowsToNearestEvenUnderAnotherMode) {
  Interpreted narrowed(
      [](Expr x, Expr) {
        x.builder().function().resources.roundToZero = true;
        return nearestHalf(x);
      },
      true);
  EXPECT_EQ(narrowed(2049), 2048);
  EXPECT_EQ(narrowed(2049.1), 2050);
  EXPECT_EQ(narrowed(-2051), -2052);
  EXPECT_EQ(narrowed(65519), 65504);
  EXPECT_EQ(narrowed(65520), kInfinity);
  EXPECT_EQ(narrowed(-kInfinity), -kInfinity);
  EXPECT_TRUE(std::isnan(narrowed(kNan)));
}

}  // namespace
}  // namespace scoria::compiler::maths
