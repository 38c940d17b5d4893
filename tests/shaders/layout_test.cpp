// Types of every width, and where each block layout puts them.
#include <algorithm>

#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {
namespace {

std::vector<float> countingFloats(uint32_t count) {
  const Words values = iota(count);
  return {values.begin(), values.end()};
}

// Reads a block in which each float holds its own position, and gives the positions of a few members.
std::string positionsShader(const std::string& layout) {
  return R"(struct Inner { vec2 pair; float last; };
            layout(binding = 0, )" +
         layout + R"( Block { float first; vec3 triple; float array[2]; Inner inner[2]; mat2x3 matrix; };
            layout(push_constant) uniform Push { Floats results; uint one; };
            void main() {
              results.v[0] = triple.x;
              results.v[1] = array[one];
              results.v[2] = inner[one].last;
              results.v[3] = matrix[one][0];
              results.v[4] = matrix[0][one];
            })";
}

}  // namespace

SCORIA_SHADER_SUITE(Layout, eachCpuLevel());

TEST_P(Layout, BytesWrapAndKeepTheirSign) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        const uint8_t u = uint8_t(x);
        const int8_t s = int8_t(x);
        return pack32(u8vec4(u * u, u / uint8_t(3), uint8_t(s >> 2), uint8_t(max(s, int8_t(-2)) / int8_t(2))));
      })",
                     {3, 0x7F, 0x80, 0x1F0}),
            (Words{0x01000109, 0x3F1F2A01, 0xFFE02A00, 0xFFFC5000}));
}

TEST_P(Layout, ShortsWrapAndKeepTheirSign) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        const int16_t s = int16_t(x);
        return s < int16_t(0) ? uint(int(s * int16_t(3))) : uint(uint16_t(x) << 4) + uint(uint16_t(x) % uint16_t(10));
      })",
                     {0xFFFF, 0x8001, 0x7FFF, 0x12345}),
            (Words{0xFFFFFFFD, 0xFFFF8003, 0xFFF7, 0x3459}));
}

TEST_P(Layout, LongsCarryBetweenTheirHalves) {
  const Buffer data = buffer("data", std::vector<int64_t>{0xFFFFFFFF, -1, 1L << 62, -7000000000});
  const Buffer results = buffer("results", std::vector<int64_t>(16));
  run(R"(layout(local_size_x = 4) in;
         layout(binding = 0) buffer Data { int64_t data[]; };
         layout(binding = 1) buffer Results { i64vec4 results[]; };
         void main() {
           const int64_t x = data[gl_LocalInvocationIndex];
           results[gl_LocalInvocationIndex] = i64vec4(x * 3 + 1, x >> 33, x / 1000000000, uint64_t(x) >> 60);
         })",
      {.bindings = {data, results}});
  EXPECT_EQ(results.read<int64_t>(), (std::vector<int64_t>{0x2FFFFFFFE, 0, 4, 0,                     //
                                                           -2, -1, 0, 15,                            //
                                                           -(1L << 62) + 1, 1 << 29, 4611686018, 4,  //
                                                           -20999999999, -1, -7, 15}));
}

TEST_P(Layout, HalvesRoundAtEachStep) {
  const Buffer data = buffer("data", std::vector<uint16_t>{0x3C00, 0x4000, 0x4200, 0xC000});  // 1, 2, 3, -2
  run(R"(layout(local_size_x = 4) in;
         layout(binding = 0) buffer Data { float16_t data[]; };
         void main() {
           precise float16_t sum = data[gl_LocalInvocationIndex] + 2048.0hf;
           precise float16_t difference = sum - 2048.0hf;
           data[gl_LocalInvocationIndex] = difference;
         })",
      {.bindings = {data}});
  EXPECT_THAT(data.read<uint16_t>(), testing::ElementsAre(0, 0x4000, 0x4400, 0xC000));  // 0, 2, 4, -2
}

TEST_P(Layout, DoublesKeepTheirPrecisionThroughConversions) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        const double square = double(x) * double(x & 0xFFFFF);
        return uint(uint64_t(square) >> 1) + uint(double(x) + 0.75lf) - x;
      })",
                     {3, 0xFFFFF, 0x80000001, 0xFFF00003}),
            (Words{4, 0xFFF00000, 0x40000000, 0x7FE80004}));
}

TEST_P(Layout, BlockLayoutsPlaceMembers) {
  const Buffer block = buffer("block", countingFloats(64));
  const auto positions = [&](const std::string& layout, const Binding& binding) {
    const Buffer results = buffer("results", Words(5));
    run(positionsShader(layout), {.push = {results, 1U}, .bindings = {binding}});
    return results.read<float>();
  };
  EXPECT_THAT(positions("std140) uniform", Binding::uniform(block)), testing::ElementsAre(4, 12, 22, 28, 25));
  EXPECT_THAT(positions("std430) buffer", block), testing::ElementsAre(4, 8, 16, 24, 21));
  EXPECT_THAT(positions("scalar) buffer", block), testing::ElementsAre(1, 5, 11, 15, 13));
  EXPECT_THAT(positions("std430, row_major) buffer", block), testing::ElementsAre(4, 8, 16, 19, 20));
  EXPECT_THAT(positions("std140, row_major) uniform", Binding::uniform(block)),
              testing::ElementsAre(4, 12, 22, 25, 28));
}

TEST_P(Layout, AStructureCopiedBetweenLayoutsLeavesPaddingAlone) {
  const Buffer packed = buffer("packed", countingFloats(8));
  const Buffer padded = buffer("padded", std::vector<float>(16, -1));
  const std::string source = R"(
      struct Item { float weight; vec3 position; };
      layout(binding = 0, scalar) buffer Packed { Item packed[2]; };
      layout(binding = 1, std140) buffer Padded { Item padded[2]; };
      void main() { padded = packed; })";
  // SPIR-V 1.4 brought OpCopyLogical. Before it, glslang copies member by member.
  for (const uint32_t minor : {0, 6}) {
    run(glsl(source, {.spirvMinor = minor}), {.bindings = {packed, padded}});
    EXPECT_THAT(padded.read<float>(), testing::ElementsAre(0, -1, -1, -1, 1, 2, 3, -1, 4, -1, -1, -1, 5, 6, 7, -1));
    std::fill_n(padded.data<float>(), 16, -1);
  }
}

TEST_P(Layout, AColumnOfARowMajorMatrixIsStrided) {
  const Buffer data = buffer("data", countingFloats(12));
  run(R"(layout(local_size_x = 2) in;
         layout(buffer_reference, scalar, row_major, buffer_reference_align = 4) buffer Matrices { mat3x2 v[]; };
         layout(push_constant) uniform Push { Matrices data; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           data.v[i][i] = data.v[i] * vec3(1, 10, 100);
         })",
      {.push = {data}});
  EXPECT_THAT(data.read<float>(), testing::ElementsAre(210, 1, 2, 543, 4, 5, 6, 876, 8, 9, 1209, 11));
}

TEST_P(Layout, PushConstantsOfEveryWidthAreIndexedPerLane) {
  const Buffer results = buffer("results", Words(3));
  run(R"(layout(local_size_x = 3) in;
         layout(push_constant) uniform Push { Uints results; uint8_t bytes[3]; int16_t bias; double scale; };
         void main() {
           results.v[gl_LocalInvocationIndex] = uint(uint(bytes[2 - gl_LocalInvocationIndex]) * scale + int(bias));
         })",
      {.push = {results, uint8_t{10}, uint8_t{20}, uint8_t{250}, int16_t{-5}, 1.5}});
  EXPECT_EQ(results.read(), (Words{370, 25, 10}));
}

TEST_P(Layout, ARuntimeArraysLengthComesFromTheDescriptorsRange) {
  const Buffer data = buffer("data", iota(128));
  run(R"(layout(binding = 0) buffer Data { uvec2 header; uvec3 items[]; };
         void main() { header = uvec2(items.length(), items[items.length() - 1].z); })",
      {.bindings = {Binding::storage(data, 256, 100)}});
  EXPECT_EQ(data.read()[64], 5);
  EXPECT_EQ(data.read()[65], 86);
}

TEST_P(Layout, VectorsMatricesAndConstantTablesAreIndexedPerLane) {
  EXPECT_EQ(evaluate(R"(
      const uvec2 kTable[3] = uvec2[](uvec2(1, 2), uvec2(3, 4), uvec2(5, 6));
      uint f(uint x) {
        uvec3 digits = uvec3(7, 8, 9);
        digits[x % 3] = kTable[x / 2][x % 2];
        mat2 m = mat2(0);
        m[x % 2][1] = 1;
        return uint(m[1].y) * 1000 + digits.x * 100 + digits.y * 10 + digits.z;
      })",
                     iota(6)),
            (Words{189, 1729, 783, 1489, 759, 1786}));
}

}  // namespace scoria::tests
