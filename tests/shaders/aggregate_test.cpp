// Arrays and structures that are too large for registers, used as values. Most of these would go wrong if a copy were
// left out that is needed.
#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {
namespace {

// `table(x)` holds x, x + 1, x + 2 and so on.
const std::string kTables = R"(
    #define Table uint[100]
    Table table(uint first) { Table t; for (uint i = 0; i < 100; ++i) t[i] = first + i; return t; }
    )";

class Aggregates : public DriverTest {
 protected:
  Aggregates() { options.settings["SCORIA_CHECKS"] = "all"; }

  // The source's first line is line 2.
  void runOn(const std::vector<Binding>& bindings, const std::string& source, uint32_t spirvMinor = 5) {
    run(glsl("layout(local_size_x = 4) in; layout(binding = 0) buffer Out { uint result[]; }; "
             "uint i = gl_LocalInvocationIndex; struct Scene { uint count; uvec2 items[50]; };\n" +
                 source,
             {.spirvMinor = spirvMinor}),
        {.bindings = bindings});
  }
};

}  // namespace

SCORIA_SHADER_SUITE(LargeValues, eachCpuLevel());

TEST_P(LargeValues, KeepWhatTheirSourceHeldAtTheTime) {
  EXPECT_EQ(evaluate(kTables + R"(
      Table global;
      uint spoilAndRead(Table t, uint i) { global[i] = 0; return t[i]; }
      uint f(uint x) {
        global = table(1000);
        Table before = global;
        uint sum = 0;
        for (uint n = 0; n < x; ++n) { sum += before[7]; global[7] = 1; }
        return sum + spoilAndRead(global, x);
      })",
                     iota(4)),
            (Words{1000, 2008, 3016, 4024}));
}

TEST_P(LargeValues, TwoResultsOfOneFunctionDiffer) {
  EXPECT_EQ(evaluate(kTables + R"(
      Table either(uint x) { if (x % 2 == 0) return table(100); return table(200 * x); }
      uint sum(Table a, Table b, uint i) { return a[i] * 1000 + b[i]; }
      uint f(uint x) { return sum(table(10), table(20), x) + sum(either(x), either(x + 1), 0); })",
                     iota(3)),
            (Words{10020 + 100200, 11021 + 200100, 12022 + 100600}));
}

TEST_P(LargeValues, AreSwappedAndChosenForEachLane) {
  EXPECT_EQ(evaluate(kTables + R"(
      uint f(uint x) {
        Table a = table(100), b = table(200);
        for (uint n = 0; n < x; ++n) { Table t = a; a = b; b = t; ++a[5]; }
        Table chosen = x < 3 ? a : b;
        return chosen[5];
      })",
                     iota(5)),
            (Words{105, 206, 106, 106, 207}));
}

TEST_P(LargeValues, AreBuiltFromPartsAndFromConstants) {
  std::string squares = "0";
  for (int i = 1; i < 100; ++i) squares += ", " + std::to_string(i * i);
  EXPECT_EQ(evaluate(kTables + "const Table kSquares = Table(" + squares + R"();
      struct Pair { uint tag; Table low, high; };
      uint at(Table t, uint i) { return t[i]; }
      uint f(uint x) {
        Pair p = Pair(x, kSquares, table(x));
        p.low[1] = 50;
        p.high[2] += p.tag;
        Pair q = Pair(p.tag + 1, p.high, p.low);
        return q.tag + 10 * q.low[2] + 1000 * q.high[x] + 100000 * at(kSquares, x + 1);
      })",
                     iota(3)),
            (Words{100021, 450042, 904063}));
}

TEST_F(Aggregates, MoveBetweenBuffersAndVariablesInAnyVersion) {
  for (const uint32_t spirvMinor : {3, 5}) {
    const Buffer out = buffer("out", Words(4));
    const Buffer scenes = buffer("scenes", iota(4 * 102));
    runOn({out, scenes}, R"(layout(binding = 1) buffer Scenes { Scene scenes[]; };
        void main() {
          Scene before = scenes[i], after = scenes[i];
          after.items[i] = uvec2(7);
          scenes[i] = after;
          result[i] = before.items[i].y;
        })",
          spirvMinor);
    EXPECT_EQ(out.read(), (Words{3, 107, 211, 315}));
    Words expected = iota(4 * 102);
    for (uint32_t i = 0; i < 4; ++i) expected[104 * i + 2] = expected[104 * i + 3] = 7;
    EXPECT_EQ(scenes.read(), expected);
  }
}

const std::string kPick = R"(layout(binding = 1) buffer In { Scene scene; };
    uint pick(Scene s, uint at) { return s.items[at].x; }
    void main() { result[i] = pick(scene, result[i]); })";

TEST_F(Aggregates, ABadIndexIntoACopyIsReportedWhereItIsUsed) {
  const Buffer out = buffer("out", Words{0, 49, 50, 1});
  runOn({out, buffer("in", iota(200))}, kPick);
  EXPECT_EQ(out.read(), (Words{2, 100, 0, 4}));
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "out-of-bounds");
  EXPECT_EQ(fault.line, 3);
  EXPECT_EQ(fault.buffer, "");
}

TEST_F(Aggregates, AShortBufferIsReportedOnceWhereItIsLoaded) {
  for (const uint32_t last : {3, 49}) {
    const Buffer out = buffer("out", Words{0, 1, 2, last});
    runOn({out, buffer("in", iota(100))}, kPick);
    EXPECT_EQ(out.read(), (Words{2, 4, 6, last == 3 ? 8U : 0U}));
    const Fault fault = onlyFault();
    EXPECT_EQ(fault.line, 4);
    EXPECT_EQ(fault.buffer, "in");
    closeGpu();
  }
}

TEST_F(Aggregates, ACopyToABufferIsAFaultOnlyIfNoneOfItIsSet) {
  const auto copyAfter = [&](const std::string& setting) {
    runOn({buffer("out", Words(4)), buffer("scenes", Words(4 * 102))},
          "layout(binding = 1) buffer Scenes { Scene scenes[]; }; void main() { Scene s; " + setting +
              "\nscenes[i] = s; }");
  };
  copyAfter("s.items[i] = uvec2(1);");
  copyAfter("s.count = 0;");
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  copyAfter("if (i != 2) s.items[i] = uvec2(1);");
  const Fault fault = onlyFault();
  EXPECT_EQ(fault.kind, "uninitialized-read");
  EXPECT_EQ(fault["invocation/global/0"], "2");
}

TEST_F(Aggregates, AnUnsetElementIsFollowedThroughCopies) {
  const auto readAt = [&](const std::string& index) {
    runOn({buffer("out", Words(4))}, R"(Scene touch(Scene s) { s.count = 1; return s; }
        void main() { Scene s; s.items[i] = uvec2(1); Scene t = touch(s); result[i] = t.items[)" +
                                         index + "].x + 1; }");
  };
  readAt("i");
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  readAt("i + 1");
  EXPECT_EQ(onlyFault().kind, "uninitialized-read");
}

TEST_F(Aggregates, ACopyOfSharedMemoryRacesUnlessBarriersPartIt) {
  const Buffer out = buffer("out", Words(4));
  const auto copyBetween = [&](const std::string& barrier) {
    runOn({out}, "shared Scene scene; void main() { for (uint k = i; k < 50; k += 4) scene.items[k] = uvec2(k);" +
                     barrier + "uvec2 seen[50] = scene.items; barrier(); scene.items[i] = uvec2(9); barrier();" +
                     "result[i] = seen[i ^ 1].x; }");
  };
  copyBetween("barrier();");
  EXPECT_EQ(out.read(), (Words{1, 0, 3, 2}));
  EXPECT_THAT(takeFaults(), testing::IsEmpty());
  copyBetween("");
  EXPECT_THAT(takeFaults(), testing::Contains(testing::Field(&Fault::kind, "data-race")));
}

}  // namespace scoria::tests
