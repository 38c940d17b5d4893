// Code that one invocation of a subgroup runs, and private arrays that all hold alike. Both are compiled as scalars.
#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {
namespace {

constexpr uint32_t kLoneInvocations = 40;

class LoneLanes : public ShaderTest {
 protected:
  // Each invocation `i` begins with `mine` at 100 + i, and should end with `expected(i)`. `n` is 5, at run time.
  void expectMine(const std::string& statements, const std::function<uint32_t(uint32_t)>& expected) {
    const Buffer data = buffer("data", tabulate(kLoneInvocations, [](uint32_t i) { return 100 + i; }));
    run("layout(local_size_x = " + std::to_string(kLoneInvocations) + R"() in;
         layout(push_constant) uniform Push { Uints data; uint n; };
         #define mine data.v[i]
         void main() { const uint i = gl_LocalInvocationIndex; )" +
            statements + " }",
        {.push = {data, 5U}});
    EXPECT_EQ(data.read(), tabulate(kLoneInvocations, expected)) << statements;
  }
};
INSTANTIATE_TEST_SUITE_P(, LoneLanes, testing::ValuesIn(eachCpuLevel()), testing::PrintToStringParamName());

TEST_P(LoneLanes, SeeTheirOwnValuesAndLeaveTheOthers) {
  expectMine("uint x = mine; if (i == n + 14) { for (uint k = 0; k < i; ++k) x += data.v[i] + k; } mine = x;",
             [](uint32_t i) { return i == 19 ? 20 * 119 + 171 : 100 + i; });
  expectMine("uint x = mine; if (i != n) mine = x + 1; else mine = x * i;",
             [](uint32_t i) { return i == 5 ? 525 : 101 + i; });
  expectMine("if (i < 1) mine += n; if (i > 0) return; mine *= 2;", [](uint32_t i) { return i == 0 ? 210 : 100 + i; });
}

TEST_P(LoneLanes, RemainAfterTheOthersReturn) {
  expectMine("uint x = mine; if (i != 7 * n || x == 0) return; while (x > i) x -= n; mine = x + i;",
             [](uint32_t i) { return i == 35 ? 70 : 100 + i; });
}

TEST_P(LoneLanes, TakeTurnsInALoop) {
  expectMine("uint x = mine; for (uint k = 0; k < 6 * n; ++k) { if (i == k) { mine = x + k; break; } x += 2; }",
             [](uint32_t i) { return i < 30 ? 100 + 4 * i : 100 + i; });
  expectMine("uint x = 0; for (uint k = 0; k < 6 * n; ++k) { ++x; if (i != k) continue; x += mine; } mine = x;",
             [](uint32_t i) { return i < 30 ? 130 + i : 30; });
}

TEST_P(LoneLanes, AreNotAssumedWhereSeveralMayPass) {
  expectMine("if (i * 0x80000000u == 0) mine += i;", [](uint32_t i) { return 100 + (i % 2 == 0 ? 2 * i : i); });
  expectMine("if (i == 1 || i == 2) mine += i;", [](uint32_t i) { return 100 + (i == 1 || i == 2 ? 2 * i : i); });
  expectMine("if (i + n == i + 5) mine += i;", [](uint32_t i) { return 100 + 2 * i; });
  expectMine("if (i % 2 == 1) mine += i;", [](uint32_t i) { return 100 + (i % 2 == 1 ? 2 * i : i); });
}

TEST_P(LoneLanes, AreAloneInTheirSubgroupOperations) {
  const uint32_t size = subgroupSize();
  expectMine(
      "uint x = mine; if (subgroupElect()) mine = subgroupAdd(x) + subgroupBallotBitCount(subgroupBallot(true));",
      [&](uint32_t i) { return i % size == 0 ? 101 + i : 100 + i; });
  expectMine("if (i % 4 == 0) return; if (subgroupElect()) mine += gl_SubgroupInvocationID + atomicAdd(mine, 0);",
             [&](uint32_t i) { return i % size == 1 ? 201 + 2 * i : 100 + i; });
}

// The arrays are too large for registers, and are indexed at run time.
constexpr const char* kFilledArray = "uint a[50]; for (uint k = 0; k < 10 * n; ++k) a[k] = 2 * k;";

TEST_P(LoneLanes, AnArrayThatAllFillAlikeCanBeReadAnywhere) {
  expectMine(std::string(kFilledArray) + "mine = a[n] + a[i];", [](uint32_t i) { return 10 + 2 * i; });
}

TEST_P(LoneLanes, AnArrayDiffersOnceSomeWriteIt) {
  const std::string filled = kFilledArray;
  expectMine(filled + "if (i % 3 == 1) a[n] = 7; mine = a[n];", [](uint32_t i) { return i % 3 == 1 ? 7 : 10; });
  expectMine(filled + "if (i == 18) a[n] += 1; mine = a[n];", [](uint32_t i) { return i == 18 ? 11 : 10; });
  expectMine(filled + "a[i] = 7; mine = a[n];", [](uint32_t i) { return i == 5 ? 7 : 10; });
  expectMine(filled + "for (uint k = 0;; ++k) { a[n] = k; if (k == i) break; } mine = a[n];", std::identity());
  expectMine(filled + "uint x = 0; for (uint k = 0; k < n; ++k) { x += a[n]; a[n] = i; } mine = x;",
             [](uint32_t i) { return 10 + 4 * i; });
  expectMine(filled + "for (uint k = 0; k < n; ++k) { if (i % 2 == 0) continue; a[n] += 1; } mine = a[n];",
             [](uint32_t i) { return i % 2 == 0 ? 10 : 15; });
}

TEST_P(LoneLanes, AnArrayIsWrittenAfterTheFirstLanesReturn) {
  const std::string filled = kFilledArray;
  expectMine(filled + "if (i % 4 < 2) return; a[n] = 7; mine = a[n + n - 5] + a[i % 8];",
             [](uint32_t i) { return i % 4 < 2 ? 100 + i : 7 + 2 * (i % 8); });
  expectMine(filled + "for (uint k = 0;; ++k) { a[n] += 1; if (k == i) { mine = a[2 * n - 5]; return; } }",
             [](uint32_t i) { return 11 + i; });
  expectMine(filled + "if (i != 19) return; a[n] = mine; a[i] += 1; mine = a[2 * n - 5] + a[19];",
             [](uint32_t i) { return i == 19 ? 119 + 39 : 100 + i; });
}

TEST_P(LoneLanes, AnArrayOutlastsABarrier) {
  expectMine(std::string(kFilledArray) + "a[n] = gl_SubgroupID; barrier(); mine = a[2 * n - 5];",
             [size = subgroupSize()](uint32_t i) { return i / size; });
}

}  // namespace
}  // namespace scoria::tests
