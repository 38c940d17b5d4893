// Branches, loops and calls at which the lanes of a subgroup part and meet again.
#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {

SCORIA_SHADER_SUITE(ControlFlow, eachCpuLevel());

TEST_P(ControlFlow, NestedBranchesKeepEachLanesValue) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint r = 1;
        if (x % 2 == 0) {
          if (x > 4) r = 20; else if (x == 2) r = 30;
        } else if (x != 7) {
          r = 40 + x;
        }
        return r;
      })",
                     iota(10)),
            (Words{1, 41, 30, 43, 1, 45, 20, 1, 20, 49}));
}

TEST_P(ControlFlow, LanesLeaveALoopAtDifferentTimes) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint steps = 0;
        for (; x != 1; ++steps) x = x % 2 == 0 ? x / 2 : 3 * x + 1;
        return steps;
      })",
                     {1, 2, 3, 6, 7, 27, 16, 9, 97}),
            (Words{0, 1, 7, 8, 16, 111, 4, 19, 118}));
}

TEST_P(ControlFlow, ACounterThatAllLanesShareDiffersAfterADivergentBreak) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint i = 0, square = 0;
        for (; i < 100; ++i) {
          square = i * i;
          if (square >= x) break;
        }
        return square * 1000 + i;
      })",
                     {0, 1, 2, 17, 50, 20000}),
            (Words{0, 1001, 4002, 25005, 64008, 9801100}));
}

TEST_P(ControlFlow, ContinueStillRunsTheStep) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint sum = 0, kept = 0;
        for (uint bit = 0; bit < 8; ++bit) {
          if ((x >> bit & 1) == 0) continue;
          sum += bit;
          ++kept;
        }
        return sum * 10 + kept;
      })",
                     {0, 1, 6, 0x80, 0xFF}),
            (Words{0, 1, 32, 71, 288}));
}

TEST_P(ControlFlow, DoWhileRunsOnceAndContinueTestsTheCondition) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint i = 0, r = 0;
        do {
          if (++i == 2) continue;
          r = r * 10 + i;
        } while (i < x);
        return r;
      })",
                     {0, 1, 2, 3, 5}),
            (Words{1, 1, 1, 13, 1345}));
}

TEST_P(ControlFlow, LoopValuesThatSwapAreReadBeforeTheyAreWritten) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint a = 1, b = 2, c = 3;
        for (uint i = 0; i < x; ++i) { uint t = a; a = b; b = c; c = t; }
        return a * 100 + b * 10 + c;
      })",
                     iota(5)),
            (Words{123, 231, 312, 123, 231}));
}

TEST_P(ControlFlow, ReturnLeavesNestedLoops) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        for (uint a = 2; a < 10; ++a) {
          for (uint b = a; b < 10; ++b) {
            if (a * b > x) break;
            if (a * b == x) return a * 10 + b;
          }
        }
        return 0;
      })",
                     {4, 11, 12, 35, 81, 97, 24}),
            (Words{22, 0, 26, 57, 99, 0, 38}));
}

TEST_P(ControlFlow, SwitchFallsThroughAndSharesCases) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint r = 0;
        switch (x) {
          case 5: r += 1;
          case 0: case 3: r += 10; if (x == 3) break;
          default: r += 100;
          case 2: r += 1000; break;
          case 6: return 7;
        }
        return r;
      })",
                     iota(7)),
            (Words{1110, 1100, 1000, 10, 1100, 1111, 7}));
}

TEST_P(ControlFlow, BreakInASwitchStaysInTheLoopAndContinueDoesNot) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint program) {
        uint r = 0;
        for (; program != 0; program /= 10) {
          switch (program % 10) {
            case 1: r += 5; break;
            case 2: r *= 2; continue;
            case 3: return r;
          }
          r += 100;
        }
        return r + 1;
      })",
                     {0, 1, 21, 12, 131, 4}),
            (Words{1, 106, 211, 106, 105, 101}));
}

TEST_P(ControlFlow, ShortCircuitsSkipSideEffects) {
  EXPECT_EQ(evaluate(R"(
      uint calls = 0;
      bool bit(uint x, uint n) { calls = calls * 10 + n; return (x & n) != 0; }
      uint f(uint x) {
        const bool taken = bit(x, 1) && bit(x, 2) || bit(x, 4);
        return taken ? calls + 1000 : calls;
      })",
                     {0, 1, 3, 4, 5}),
            (Words{14, 124, 1012, 1014, 1124}));
}

TEST_P(ControlFlow, OutParametersAreWrittenOnlyByLanesThatCall) {
  EXPECT_EQ(evaluate(R"(
      struct Pair { uint low; uvec2 rest; };
      void split(uint x, out Pair pair, inout uint count) {
        pair = Pair(x % 10, uvec2(x / 10 % 10, x / 100));
        if (x < 100) return;
        ++count;
      }
      uint f(uint x) {
        Pair pair = Pair(9, uvec2(9));
        uint count = 1;
        if (x % 2 == 1) split(x, pair, count);
        return count * 1000 + pair.low * 100 + pair.rest.x * 10 + pair.rest.y;
      })",
                     {2, 21, 123, 124}),
            (Words{1999, 1120, 2321, 1999}));
}

TEST_P(ControlFlow, ArraysArePassedByValue) {
  EXPECT_EQ(evaluate(R"(
      uint spoil(uint copy[3], uint at) { copy[at] = 0; return copy[0] + copy[1] + copy[2]; }
      uint f(uint x) {
        uint values[3] = uint[](1, 10, 100);
        const uint rest = spoil(values, x);
        return rest * 1000 + values[x];
      })",
                     {0, 1, 2}),
            (Words{110001, 101010, 11100}));
}

TEST_P(ControlFlow, EachLaneHasItsOwnStack) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint stack[16], depth = 0, leaves = 0;
        stack[depth++] = x;
        while (depth > 0) {
          const uint n = stack[--depth];
          if (n < 2) { leaves += n; continue; }
          stack[depth++] = n - 1;
          stack[depth++] = n - 2;
        }
        return leaves;
      })",
                     iota(12)),
            (Words{0, 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89}));
}

TEST_P(ControlFlow, LanesThatSkipADivisionDoNotTrap) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        const int divisor = int(x);
        if (divisor == 0 || divisor == -1) return 1;
        return uint(int(0x80000000) / divisor) + 100 % x;
      })",
                     {0, 0xFFFFFFFF, 2, 8}),
            (Words{1, 1, 0xC0000000, 0xF0000004}));
}

TEST_P(ControlFlow, LoopsHaveNoIterationLimit) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint odd = 0;
        for (uint i = 0; i < x; ++i) odd += i & 1;
        return odd;
      })",
                     {3, 70000, 3000000}),
            (Words{1, 35000, 1500000}));
}

TEST_P(ControlFlow, ABranchThatNoLaneTakesHasNoEffect) {
  const Buffer data = buffer("data", Words{5, 0, 0});
  run(R"(layout(local_size_x = 16) in;
         layout(push_constant) uniform Push { Uints data; Uints nowhere; };
         void main() {
           if (gl_LocalInvocationIndex > 10 * data.v[0]) {
             data.v[1] = 1;
             while (nowhere.v[0] == 0) atomicAdd(data.v[2], 1);
           }
         })",
      {.push = {data, uint64_t{0}}});
  EXPECT_EQ(data.read(), (Words{5, 0, 0}));
}

TEST_P(ControlFlow, ABigSwitchFindsEachLanesCase) {
  // Labels with gaps, below zero, shared by cases that lie far apart, and falling through into the default.
  std::string cases = "case -7: case 500: r = 1; break; case -3: r = 2; default: r += 10; case 4: r += 100; break;";
  for (int label = 5; label < 60; ++label) {
    if (label % 7 != 0) cases += "case " + std::to_string(label) + ": r = " + std::to_string(label * 3) + "; break;";
  }
  const Words inputs{0U - 7, 500, 0U - 3, 0, 4, 5, 6, 7, 8, 34, 35, 36, 59, 60, 499, 0U - 8};
  EXPECT_EQ(evaluate("uint f(uint x) { uint r = 0; switch (int(x)) {" + cases + "} return r; }", inputs),
            (Words{1, 1, 112, 110, 100, 15, 18, 110, 24, 102, 110, 108, 177, 110, 110, 110}));
}

TEST_P(ControlFlow, AnInterpreterKeepsTheRegistersThatACaseLeaves) {
  constexpr uint32_t kRegisters = 12;
  constexpr uint32_t kCases = 40;
  const auto name = [](uint32_t i) { return "r" + std::to_string(i % kRegisters); };
  std::string source = "uint f(uint x) { uint sum = 0;";
  for (uint32_t i = 0; i < kRegisters; ++i) source += "uint " + name(i) + " = x;";
  source += "for (uint pc = 0; pc < x; ++pc) { if (pc == 3) r0 += 5; switch ((pc * 7 + x) % 43) {";
  for (uint32_t i = 0; i < kCases; ++i) {
    source += "case " + std::to_string(i) + ": " + name(i) + " += " + name(i + 5) + " * 3 + 1; break;";
  }
  source += "} sum += r1; }";
  for (uint32_t i = 0; i < kRegisters; ++i) source += "sum = sum * 31 + " + name(i) + ";";

  EXPECT_EQ(evaluate(source + "return sum; }", iota(20)), tabulate(20, [](uint32_t x) {
              Words r(kRegisters, x);
              uint32_t sum = 0;
              for (uint32_t pc = 0; pc < x; ++pc) {
                if (pc == 3) r[0] += 5;
                const uint32_t i = (pc * 7 + x) % 43;
                if (i < kCases) r[i % kRegisters] += r[(i + 5) % kRegisters] * 3 + 1;
                sum += r[1];
              }
              for (const uint32_t value : r) sum = sum * 31 + value;
              return sum;
            }));
}

TEST_P(ControlFlow, SpecialisationConstantsSetSizesAndBranches) {
  const Buffer data = buffer("data", Words(6));
  run(R"(layout(local_size_x_id = 0) in;
         layout(constant_id = 1) const uint kCount = 1;
         layout(constant_id = 2) const bool kNegate = false;
         layout(constant_id = 3) const uint kBias = 100;
         layout(push_constant) uniform Push { Ints data; };
         void main() {
           uint terms[kCount * 2], sum = kBias;
           for (uint i = 0; i < kCount * 2; ++i) terms[i] = gl_LocalInvocationIndex;
           for (uint i = 0; i < kCount * 2; ++i) sum += terms[i];
           data.v[gl_LocalInvocationIndex] = kNegate ? -int(sum) : int(sum);
         })",
      {.push = {data}, .constants = {{0, 5}, {1, 3}, {2, 1}}});
  EXPECT_THAT(data.read<int32_t>(), testing::ElementsAre(-100, -106, -112, -118, -124, 0));
}

}  // namespace scoria::tests
