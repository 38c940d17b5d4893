// Floats that do not fit the integer that they are converted to.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "tests/support/driver_test.hpp"

namespace scoria::tests {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr std::array kNumbers{0.75,
                              -0.75,
                              -1.0,
                              127.5,
                              128.0,
                              -129.0,
                              256.0,
                              -32768.0,
                              40000.0,
                              65536.0,
                              0x1p31,
                              -0x1p31,
                              0x1.8p31,
                              -0x1.8p31,
                              0x1p32,
                              0x1p63,
                              -0x1p63,
                              0x1.8p63,
                              0x1p64,
                              -0x1p100,
                              kInfinity,
                              -kInfinity,
                              std::numeric_limits<double>::quiet_NaN()};
constexpr std::array kIntegerTypes{"int8_t", "uint8_t", "int16_t", "uint16_t", "int", "uint", "int64_t", "uint64_t"};

template <class Integer>
int64_t nearestThatFits(long double number) {
  using Limits = std::numeric_limits<Integer>;
  if (std::isnan(number)) return 0;
  return static_cast<int64_t>(static_cast<Integer>(std::clamp<long double>(number, Limits::min(), Limits::max())));
}

std::array<int64_t, kIntegerTypes.size()> asEachInteger(double x) {
  return {nearestThatFits<int8_t>(x),   nearestThatFits<uint8_t>(x), nearestThatFits<int16_t>(x),
          nearestThatFits<uint16_t>(x), nearestThatFits<int32_t>(x), nearestThatFits<uint32_t>(x),
          nearestThatFits<int64_t>(x),  nearestThatFits<uint64_t>(x)};
}

// Each number is converted in a lane of its own, as a uniform value, and as a constant that glslang cannot fold.
std::string conversionShader(const std::string& floatType) {
  std::string source = R"(
    layout(local_size_x = )" +
                       std::to_string(kNumbers.size()) + R"() in;
    layout(buffer_reference, std430) buffer Longs { int64_t v[]; };
    layout(push_constant) uniform Push { Floats numbers; Longs results; };
    void convert(uint row, float number) {
      const )" + floatType +
                       " x = " + floatType + "(number);\n";
  for (size_t i = 0; i < kIntegerTypes.size(); ++i) {
    source += "results.v[row * 8 + " + std::to_string(i) + "] = int64_t(" + kIntegerTypes[i] + "(x));\n";
  }
  source += R"(}
    void main() {
      const uint count = gl_WorkGroupSize.x;
      convert(gl_LocalInvocationIndex, numbers.v[gl_LocalInvocationIndex]);
      if (gl_LocalInvocationIndex != 0) return;
      for (uint i = 0; i < count; ++i) convert(count + i, numbers.v[i]);
      uint bits;
  )";
  for (size_t i = 0; i < kNumbers.size(); ++i) {
    source += "bits = " + std::to_string(std::bit_cast<uint32_t>(static_cast<float>(kNumbers[i]))) + "u;";
    source += "convert(2 * count + " + std::to_string(i) + ", uintBitsToFloat(bits));\n";
  }
  return source + "}";
}

class FloatToInteger : public DriverTest, public testing::WithParamInterface<std::string> {};
INSTANTIATE_TEST_SUITE_P(, FloatToInteger, testing::Values("float16_t", "float", "double"));

TEST_P(FloatToInteger, GivesTheNearestThatFitsAtEveryCpuLevel) {
  constexpr double kLargestHalf = 65504;
  const Spirv module = glsl(conversionShader(GetParam()));
  for (const std::string& level : hostCpuLevels()) {
    options.settings["SCORIA_CPU"] = level;
    options.validate = false;
    const Buffer results = buffer("results", 3 * kNumbers.size() * kIntegerTypes.size() * sizeof(int64_t));
    run(module, {.push = {buffer("numbers", std::vector<float>(kNumbers.begin(), kNumbers.end())), results}});
    for (size_t row = 0; row < 3 * kNumbers.size(); ++row) {
      double number = kNumbers[row % kNumbers.size()];
      if (GetParam() == "float16_t" && std::abs(number) > kLargestHalf) number *= kInfinity;
      for (size_t i = 0; i < kIntegerTypes.size(); ++i) {
        EXPECT_EQ(results.data<int64_t>()[row * kIntegerTypes.size() + i], asEachInteger(number)[i])
            << kIntegerTypes[i] << "(" << number << ") in row " << row << " at " << level;
      }
    }
    closeGpu();
  }
}

}  // namespace
}  // namespace scoria::tests
