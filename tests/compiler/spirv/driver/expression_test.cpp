// The values of single instructions, written in GLSL.
#include "tests/support/driver_test.hpp"

namespace scoria::tests {
namespace {

// u(), i() and f() hide a value from the compiler.
constexpr const char* kHelpers = R"(
layout(push_constant) uniform Push { Uints results; uint zero; };
uint u(uint x) { return x ^ zero; }
int i(int x) { return x ^ int(zero); }
float f(float x) { return uintBitsToFloat(floatBitsToUint(x) ^ zero); }
vec3 f(float x, float y, float z) { return vec3(f(x), f(y), f(z)); }
bool near(float a, float b) { return abs(a - b) <= 1e-6 * max(1, abs(b)); }
bool near(vec3 a, vec3 b) { return near(a.x, b.x) && near(a.y, b.y) && near(a.z, b.z); }
#define NAN uintBitsToFloat(u(0x7FC00000))
uint low, high;
int exponent, signedLow, signedHigh;
float whole;
)";

class Expression : public DriverTest {
 protected:
  Expression() { options.validate = false; }

  void expectTrue(const std::vector<std::string>& claims, const std::string& declarations = "") {
    std::string source = kHelpers + declarations + "\nvoid main() {\n";
    for (size_t i = 0; i < claims.size(); ++i)
      source += "results.v[" + std::to_string(i) + "] = uint(" + claims[i] + ");\n";
    const Buffer results = buffer("results", Words(claims.size()));
    run(source + "}", {.push = {results, 0U}});
    for (size_t i = 0; i < claims.size(); ++i) EXPECT_EQ(results.data()[i], 1) << claims[i];
  }
};

TEST_F(Expression, IntegerArithmetic) {
  expectTrue({
      "i(-7) / i(2) == -3",
      "i(-7) % i(3) == 2 && i(7) % i(-3) == -2 && i(-6) % i(3) == 0",
      "i(-7) % 4 == 1 && i(-7) % 5 == 3",
      "u(0xFFFFFFFFu) / u(2) == 0x7FFFFFFF && u(0xFFFFFFFFu) % u(10) == 5",
      "i(-8) >> u(1) == -4 && uint64_t(u(1)) << u(40) == 1ul << 40",
      "uaddCarry(u(0xFFFFFFFFu), 2, high) == 1 && high == 1",
      "usubBorrow(u(1), 2, high) == 0xFFFFFFFFu && high == 1",
      "(umulExtended(u(0x80000001u), 6, high, low), high == 3 && low == 6)",
      "(imulExtended(i(-2), 3, signedHigh, signedLow), signedHigh == -1 && signedLow == -6)",
      "sign(i(-9)) == -1 && abs(i(-9)) == 9 && clamp(u(0xFFFFFFFFu), 1, 5) == 5 && min(i(-1), 1) == -1",
  });
}

TEST_F(Expression, BitFieldsMayBeEmptyOrFullWidth) {
  expectTrue({
      "bitfieldExtract(u(0xABCD), i(4), i(8)) == 0xBC",
      "bitfieldExtract(i(0xABCD), i(4), i(8)) == -68",
      "bitfieldExtract(i(-5), i(0), i(32)) == -5 && bitfieldExtract(i(-5), i(32), i(0)) == 0",
      "bitfieldExtract(u(0xF0000001u), i(0), i(32)) == 0xF0000001u",
      "bitfieldInsert(u(0xFFFF), 0x120, i(4), i(8)) == 0xF20F",
      "bitfieldInsert(u(1), 6, i(0), i(32)) == 6 && bitfieldInsert(u(1), 6, i(32), i(0)) == 1",
      "bitCount(u(0xF1)) == 5 && bitfieldReverse(u(3)) == 0xC0000000u",
      "findLSB(u(0)) == -1 && findLSB(u(24)) == 3 && findMSB(u(0)) == -1 && findMSB(u(24)) == 4",
      "findMSB(i(-1)) == -1 && findMSB(i(-24)) == 4",
  });
}

TEST_F(Expression, FloatFunctions) {
  expectTrue({
      "mod(f(-1), 3.0) == 2 && fract(f(-1.25)) == 0.75 && roundEven(f(2.5)) == 2 && trunc(f(-1.5)) == -1",
      "NAN != NAN && !(NAN < 1) && !(NAN >= 1) && isnan(NAN) && isinf(-1 / f(0)) && !isinf(NAN)",
      "mix(f(2), 4, 0.25) == 2.5 && step(f(1), 1) == 1 && step(f(1), 0.5) == 0 && smoothstep(f(1), 3, 2) == 0.5",
      "sign(f(-3)) == -1 && sign(f(0)) == 0 && sign(NAN) == 0",
      "near(degrees(f(1)), 57.29578) && near(radians(f(180)), 3.1415927)",
      "modf(f(-2.25), whole) == -0.25 && whole == -2",
      "frexp(f(48), exponent) == 0.75 && exponent == 6 && ldexp(f(3), i(-2)) == 0.75",
      "near(exp(f(1)), 2.7182818) && near(log(f(10)), 2.3025851) && near(pow(f(9), f(0.5)), 3)",
      "near(sin(f(100)), -0.50636564) && near(cos(f(100)), 0.86231887) && near(atan(f(1), f(-1)), 2.3561945)",
      "near(tanh(f(0.5)), 0.46211716) && near(inversesqrt(f(16)), 0.25)",
      "exp2(float16_t(f(3))) == 8.0hf && sqrt(double(f(2))) == 1.4142135623730951lf",
  });
}

TEST_F(Expression, Packing) {
  expectTrue({
      "packUnorm4x8(vec4(f(0, 1, 2), 0.2)) == 0x33FFFF00",
      "packSnorm4x8(vec4(f(-2, 1, 0), -1)) == 0x81007F81u",
      "unpackUnorm2x16(u(0xFFFF0000u)) == vec2(0, 1) && unpackSnorm2x16(u(0x80007FFFu)) == vec2(1, -1)",
      "packHalf2x16(vec2(f(1), -2)) == 0xC0003C00u && unpackHalf2x16(u(0xC0003C00u)) == vec2(1, -2)",
      "packDouble2x32(uvec2(u(0), 0x40000000)) == 2 && unpackDouble2x32(double(f(1))).y == 0x3FF00000",
      "unpack8(u(0x04030201)) == u8vec4(1, 2, 3, 4) && pack64(u16vec4(u(1), 2, 3, 4)) == 0x0004000300020001ul",
  });
}

TEST_F(Expression, VectorsAndMatrices) {
  expectTrue(
      {
          "cross(f(1, 2, 3), vec3(4, 5, 6)) == vec3(-3, 6, -3) && dot(f(1, 2, 3), vec3(4, 5, 6)) == 32",
          "length(f(2, 3, 6)) == 7 && distance(f(3, 4, 7), vec3(1)) == 7",
          "near(normalize(f(0, 3, 4)), vec3(0, 0.6, 0.8))",
          "reflect(f(1, -1, 0), vec3(0, 1, 0)) == vec3(1, 1, 0) && faceforward(f(1), f(1), f(1)) == -1",
          "near(refract(f(0.6, -0.8, 0), vec3(0, 1, 0), 4.0 / 3), vec3(0.8, -0.6, 0))",
          "refract(f(0.6, -0.8, 0), vec3(0, 1, 0), 2) == vec3(0)",
          "wide() * vec2(1, 10) == vec3(41, 52, 63) && vec3(1, 10, 100) * wide() == vec2(321, 654)",
          "transpose(wide()) * wide() == mat2(14, 32, 32, 77)",
          "outerProduct(f(1, 2, 3), vec2(1, 10)) == mat2x3(1, 2, 3, 10, 20, 30)",
          "determinant(square()) == 4 && inverse(square()) * square() == mat4(1)",
          "inverse(mat2(f(1), 2, 3, 4)) == mat2(-2, 1, 1.5, -0.5)",
          "f(1, 2, 3)[u(2)] == 3 && gl_NumWorkGroups[u(1)] == 1",
      },
      R"(mat2x3 wide() { return mat2x3(f(1, 2, 3), 4, 5, 6); }
         mat4 square() { return mat4(f(1, 2, 0), 1, 0, 2, 3, 0, 1, 2, 1, 4, 0, 0, 1, 5); })");
}

}  // namespace
}  // namespace scoria::tests
