// Each pattern of addresses across lanes that gets code of its own. Buffers are no longer than the accesses need, so a
// wide access that strays is reported, and a wide store must leave the elements between its lanes alone.
#include <algorithm>

#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {
namespace {

// An index pattern as GLSL and as C++, from one expression in i (the invocation), x and y (its place in the grid of
// workgroups) and n (a push constant, which is 12).
struct Pattern {
  const char* text;
  uint32_t (*index)(uint32_t i, uint32_t x, uint32_t y, uint32_t n);
};

#define SCORIA_PATTERN(expression)                                                                \
  Pattern {                                                                                       \
    #expression,                                                                                  \
        []([[maybe_unused]] uint32_t i, [[maybe_unused]] uint32_t x, [[maybe_unused]] uint32_t y, \
           [[maybe_unused]] uint32_t n) -> uint32_t { return expression; }                        \
  }

constexpr uint32_t kPitch = 12;
constexpr uint32_t kUntouched = 0xEEEEEEEE;

// Patterns in which no two invocations meet.
std::vector<Pattern> distinctPatterns() {
  return {SCORIA_PATTERN(i),
          SCORIA_PATTERN(i + 3),
          SCORIA_PATTERN(i * 2 + 1),
          SCORIA_PATTERN(i * 3),
          SCORIA_PATTERN(i << 2),
          SCORIA_PATTERN(i * 17),
          SCORIA_PATTERN(i * n),
          SCORIA_PATTERN(i * (n / 12)),
          SCORIA_PATTERN(400 - i),
          SCORIA_PATTERN(i ^ 5),
          SCORIA_PATTERN(y * 200 + x),
          SCORIA_PATTERN(x * n * 2 + y),
          SCORIA_PATTERN(i / n * 20 + i % n),
          SCORIA_PATTERN(i / 8 * 9 + i % 8),
          SCORIA_PATTERN((i >> 5) * 64 + (i & 31)),
          SCORIA_PATTERN(i * 37 % 401)};
}

std::vector<Pattern> repeatingPatterns() {
  return {SCORIA_PATTERN(n),
          SCORIA_PATTERN(y),
          SCORIA_PATTERN(x),
          SCORIA_PATTERN(i / 2),
          SCORIA_PATTERN(i / n),
          SCORIA_PATTERN(i % n),
          SCORIA_PATTERN(i / 64),
          SCORIA_PATTERN((i + 5) & 15),
          SCORIA_PATTERN(i < 50 ? i : 50)};
}

// Two by two workgroups. Invocations that fail `guard` do nothing.
struct Grid {
  uint32_t width;
  uint32_t height;
  Pattern guard;

  uint32_t count() const { return 4 * width * height; }

  // Each statement of `body` has a buffer of its own, so that one compile serves all patterns.
  std::string shader(const std::string& body) const {
    return "layout(local_size_x = " + std::to_string(width) + ", local_size_y = " + std::to_string(height) + R"() in;
        layout(buffer_reference) buffer Table { Uints at[]; };
        layout(push_constant) uniform Push { Table table; Uints results; uint n; };
        void main() {
          const uint x = gl_GlobalInvocationID.x, y = gl_GlobalInvocationID.y;
          const uint i = y * 2 * gl_WorkGroupSize.x + x;
          if (!()" +
           guard.text + ")) return;\n" + body + "}";
  }

  // Where each invocation that passes the guard goes.
  std::map<uint32_t, uint32_t> invocationsAndIndices(const Pattern& pattern) const {
    std::map<uint32_t, uint32_t> indices;
    for (uint32_t i = 0; i < count(); ++i) {
      const uint32_t x = i % (2 * width);
      const uint32_t y = i / (2 * width);
      if (guard.index(i, x, y, kPitch) != 0) indices[i] = pattern.index(i, x, y, kPitch);
    }
    return indices;
  }

  uint32_t length(const Pattern& pattern) const {
    uint32_t last = 0;
    for (const auto& [i, index] : invocationsAndIndices(pattern)) last = std::max(last, index);
    return last + 1;
  }
};

// Whole rows with a masked tail, square tiles, and subgroups that span rows and end early, with holes in the mask.
std::vector<Grid> grids() {
  return {{64, 1, SCORIA_PATTERN(i < 21 * n - 1)}, {8, 8, SCORIA_PATTERN(n > 0)}, {7, 3, SCORIA_PATTERN(i % 5 != 0)}};
}

}  // namespace

SCORIA_SHADER_SUITE(AccessShape, eachSubgroupSize());

TEST_P(AccessShape, LoadsFollowEachPattern) {
  std::vector<Pattern> patterns = distinctPatterns();
  std::ranges::copy(repeatingPatterns(), std::back_inserter(patterns));
  for (const Grid& grid : grids()) {
    std::vector<uint64_t> table;
    std::string body;
    for (const Pattern& pattern : patterns) {
      body += "results.v[" + std::to_string(table.size() * grid.count()) + " + i] = table.at[" +
              std::to_string(table.size()) + "].v[" + pattern.text + "];\n";
      table.push_back(buffer(pattern.text, iota(grid.length(pattern))).address);
    }
    const Buffer results = buffer("results", Words(patterns.size() * grid.count(), kUntouched));
    run(grid.shader(body), {.groups = {2, 2}, .push = {buffer("table", table), results, kPitch}});

    const uint32_t* actual = results.data();
    for (const Pattern& pattern : patterns) {
      Words expected(grid.count(), kUntouched);
      for (const auto& [i, index] : grid.invocationsAndIndices(pattern)) expected[i] = index;
      EXPECT_EQ(Words(actual, actual + grid.count()), expected) << pattern.text << ", width " << grid.width;
      actual += grid.count();
    }
  }
}

TEST_P(AccessShape, StoresFollowEachPattern) {
  const std::vector<Pattern> patterns = distinctPatterns();
  for (const Grid& grid : grids()) {
    std::vector<Buffer> outputs;
    std::vector<uint64_t> table;
    std::string body;
    for (const Pattern& pattern : patterns) {
      body += "table.at[" + std::to_string(table.size()) + "].v[" + pattern.text + "] = i;\n";
      outputs.push_back(buffer(pattern.text, Words(grid.length(pattern), kUntouched)));
      table.push_back(outputs.back().address);
    }
    run(grid.shader(body), {.groups = {2, 2}, .push = {buffer("table", table), uint64_t{0}, kPitch}});

    for (size_t p = 0; p < patterns.size(); ++p) {
      Words expected(grid.length(patterns[p]), kUntouched);
      for (const auto& [i, index] : grid.invocationsAndIndices(patterns[p])) expected[index] = i;
      EXPECT_EQ(outputs[p].read(), expected) << patterns[p].text << ", width " << grid.width;
    }
  }
}

TEST_P(AccessShape, InactiveFirstLanesMayLieBeforeTheBuffer) {
  const Buffer from = buffer("from", iota(61));
  const Buffer to = buffer("to", Words(61));
  run(R"(layout(local_size_x = 64) in;
         layout(push_constant) uniform Push { Uints from; };
         layout(binding = 0) buffer To { uint to[]; };
         void main() {
           const uint i = gl_LocalInvocationIndex - 3;
           if (i < 61) to[i] = from.v[i] + 1;
         })",
      {.push = {from}, .bindings = {to}});
  EXPECT_EQ(to.read(), tabulate(61, [](uint32_t i) { return i + 1; }));
}

TEST_P(AccessShape, ANarrowIndexWrapsWithinASubgroup) {
  const Buffer data = buffer("data", iota(256));
  const Buffer results = buffer("results", Words(64));
  run(R"(layout(local_size_x = 64) in;
         layout(push_constant) uniform Push { Uints data; Uints results; uint start; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           results.v[i] = data.v[uint(uint8_t(start + i))] << 8 | data.v[128 + int(int8_t(start + i - 128))];
         })",
      {.push = {data, results, 253U}});
  EXPECT_EQ(results.read(), tabulate(64, [](uint32_t i) { return (253 + i) % 256 * 0x101; }));
}

TEST_P(AccessShape, AConstantMayCancelAHugeIndexIntoALocalArray) {
  const Buffer data = buffer("data", tabulate(64, [](uint32_t i) { return i % 3 - 8'000'000; }));
  run(R"(layout(local_size_x = 64) in;
         layout(push_constant) uniform Push { Uints data; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           uint rows[3][256];
           for (uint row = 0; row < 3; ++row) rows[row][5] = row;
           rows[data.v[i] + 8000000][5] += 10 * i;
           data.v[i] = rows[i % 3][5];
         })",
      {.push = {data}});
  EXPECT_EQ(data.read(), tabulate(64, [](uint32_t i) { return i % 3 + 10 * i; }));
}

// The index is undefined, but the check and the access must agree on it.
TEST_P(AccessShape, AnIndexFromAFloatThatIsOutOfRangeHasOneValue) {
  const Buffer table = buffer("table", iota(100));
  for (const std::string index : {"int(1e20 * (i + 1))", "uint(-1e20 * (i + 1))", "int(huge)", "uint(uint8_t(huge))"}) {
    const Buffer results = buffer("results", Words(8, kUntouched));
    run(R"(layout(local_size_x = 4) in;
           layout(push_constant) uniform Push { Uints table; Uints results; };
           void main() {
             const uint i = gl_LocalInvocationIndex;
             float huge = 1e20;
             const uint index = )" +
            index + R"(;
             results.v[i] = table.v[index];
             results.v[4 + i] = index;
           })",
        {.push = {table, results}});
    const Words found = results.read();
    for (uint32_t i = 0; i < 4; ++i) EXPECT_EQ(found[i], found[4 + i] < 100 ? found[4 + i] : 0) << index;
    EXPECT_EQ(takeFaults().empty(), *std::max_element(found.begin() + 4, found.end()) < 100) << index;
  }
}

// The test of an index is left out only where a branch has already made it.
TEST_P(AccessShape, AGuardCoversAnIndexOnlyInItsOwnArm) {
  const std::vector<std::pair<std::string, bool>> bodies{
      {"if (i < 4) cells[i] = 7;", false},
      {"if (i < 4 && i != 9) cells[i] = 7;", false},
      {"if (!(i < 4)) return; cells[i] = 7;", false},
      {"for (uint k = i; k < 4; k += 8) cells[k] = 7;", false},
      {"if (i < 4) data.v[i] = 0; else cells[i] = 7;", true},
      {"if (i < 4) data.v[i] = 0; cells[i] = 7;", true},
      {"if (i < 4 || i == 5) cells[i] = 7;", true},
      {"if (i < 4) return; cells[i] = 7;", true},
      {"if (i != 5) { if (!(i < 4)) return; data.v[i] = 0; } cells[i] = 7;", true}};
  for (const auto& [body, overruns] : bodies) {
    const Buffer data = buffer("data", iota(8));
    run(R"(layout(local_size_x = 8) in;
           layout(push_constant) uniform Push { Uints data; };
           struct Memory { uint cells[4]; uint after[8]; };
           shared Memory memory;
           #define cells memory.cells
           void store(uint i) {)" +
            body + R"(}
           void main() {
             const uint i = data.v[gl_LocalInvocationIndex];
             memory.after[i] = 1;
             barrier();
             store(i);
             barrier();
             data.v[i] = memory.after[i];
           })",
        {.push = {data}});
    EXPECT_EQ(data.read(), Words(8, 1)) << body;
    EXPECT_EQ(takeFaults().size(), overruns ? 1 : 0) << body;
  }
}

TEST_P(AccessShape, AMemberOfEachStructureChangesAlone) {
  const Buffer items = buffer("items", iota(5 * 37));
  run(R"(layout(local_size_x = 37) in;
         struct Item { uint id; uvec3 position; uint age; };
         layout(buffer_reference, scalar, buffer_reference_align = 4) buffer Items { Item v[]; };
         layout(push_constant) uniform Push { Items items; };
         void main() {
           const Item item = items.v[gl_LocalInvocationIndex];
           if (item.id % 2 == 0) items.v[gl_LocalInvocationIndex].position = item.position.zxy + item.age;
         })",
      {.push = {items}});
  Words expected = iota(5 * 37);
  for (uint32_t id = 0; id < 5 * 37; id += 10) {
    expected[id + 1] = 2 * id + 7;
    expected[id + 2] = 2 * id + 5;
    expected[id + 3] = 2 * id + 6;
  }
  EXPECT_EQ(items.read(), expected);
}

TEST_P(AccessShape, AdjacentWordsAreGatheredInAnyOrderAndOfAnyType) {
  const Buffer items = buffer("items", iota(7 * 11));
  const Buffer results = buffer("results", Words(37, kUntouched));
  run(R"(layout(local_size_x = 37) in;
         struct Item { uint a; float b; uint c; uint unused; uint16_t d; uint e; uint f; };
         layout(buffer_reference, scalar, buffer_reference_align = 4) buffer Items { Item v[]; };
         layout(push_constant) uniform Push { Items items; Uints results; };
         void main() {
           const uint i = gl_LocalInvocationIndex, at = i * i % 11;
           if (i % 5 == 0) return;
           results.v[i] = items.v[at].f + 3 * items.v[at].c + 10 * floatBitsToUint(items.v[at].b) + 30 * items.v[at].a +
                          100 * uint(items.v[at].d) + 300 * items.v[at].e + 1000 * items.v[at].a;
         })",
      {.push = {items, results}});
  EXPECT_EQ(results.read(), tabulate(37, [](uint32_t i) {
              const uint32_t a = i * i % 11 * 7;
              return i % 5 == 0 ? kUntouched
                                : a + 6 + 3 * (a + 2) + 10 * (a + 1) + 1030 * a + 100 * (a + 4) + 300 * (a + 5);
            }));
}

TEST_P(AccessShape, GathersOfSmallElementsReachTheLastByte) {
  const Buffer bytes = buffer("bytes", std::vector<uint8_t>{1, 2, 3, 4, 5, 6, 7});
  const Buffer shorts = buffer("shorts", std::vector<uint16_t>(21, 0xEEEE));
  run(R"(layout(local_size_x = 11) in;
         layout(buffer_reference, buffer_reference_align = 1) buffer Bytes { uint8_t v[]; };
         layout(buffer_reference, buffer_reference_align = 2) buffer Shorts { uint16_t v[]; };
         layout(push_constant) uniform Push { Bytes bytes; Shorts shorts; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           shorts.v[i * 2] = uint16_t(bytes.v[i * 3 % 7]);
         })",
      {.push = {bytes, shorts}});
  std::vector<uint16_t> expected(21, 0xEEEE);
  for (size_t i = 0; i < 11; ++i) expected[i * 2] = static_cast<uint16_t>(i * 3 % 7 + 1);
  EXPECT_EQ(shorts.read<uint16_t>(), expected);
}

TEST_P(AccessShape, WholeVectorsAreMovedForActiveLanesOnly) {
  const Buffer items = buffer("items", iota(4 * 96));
  run(R"(layout(local_size_x = 96) in;
         layout(buffer_reference) buffer Items { uvec4 v[]; };
         layout(push_constant) uniform Push { Items items; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           if (i < 32 || i % 3 == 0) items.v[i] = items.v[i].wzyx;
         })",
      {.push = {items}});
  EXPECT_EQ(items.read(), tabulate(4 * 96, [](uint32_t i) { return i / 4 < 32 || i / 4 % 3 == 0 ? i ^ 3 : i; }));
}

TEST_P(AccessShape, APointerBesideAnotherIsCheckedOnItsOwn) {
  const Buffer longer = buffer("longer", Words{1, 2, 3});
  const Buffer shorter = buffer("shorter", Words{10, 20});
  const Buffer results = buffer("results", Words(3));
  run(R"(layout(local_size_x = 3) in;
         layout(buffer_reference) buffer Table { uint64_t at[]; };
         layout(push_constant) uniform Push { Table table; Uints results; };
         void main() {
           const uint64_t own = table.at[gl_LocalInvocationIndex];
           results.v[gl_LocalInvocationIndex] = Uints(own).v[0] + Uints(own + 4).v[0] + Uints(own + 8).v[0];
         })",
      {.push = {buffer("table", std::vector{longer.address, shorter.address, longer.address}), results}});
  EXPECT_EQ(results.read(), (Words{6, 30, 6}));
  const std::vector<Fault> faults = takeFaults();
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults[0].buffer, "shorter");
  EXPECT_EQ(faults[0]["invocation/global/0"], "1");
}

TEST_P(AccessShape, EachLaneReadsItsOwnRunUpToTheBuffersEnd) {
  constexpr uint32_t kLanes = 40;
  const Words starts = tabulate(kLanes + 1, [](uint32_t i) { return i * i / 5; });
  const Buffer results = buffer("results", Words(kLanes));
  const auto sum = [&](uint32_t words) {
    run(R"(layout(local_size_x = 40) in;
           layout(push_constant) uniform Push { Uints starts; Uints items; Uints results; };
           void main() {
             const uint i = gl_LocalInvocationIndex, end = starts.v[i + 1];
             uint sum = 0;
             for (uint k = starts.v[i]; k < end; ++k) sum = sum * 3 + items.v[k];
             results.v[i] = sum;
           })",
        {.push = {buffer("starts", starts), buffer("items", iota(words)), results}});
    EXPECT_EQ(results.read(), tabulate(kLanes, [&](uint32_t i) {
                uint32_t expected = 0;
                for (uint32_t k = starts[i]; k < starts[i + 1]; ++k) expected = expected * 3 + (k < words ? k : 0);
                return expected;
              }));
    return takeFaults();
  };
  EXPECT_EQ(sum(starts.back()).size(), 0U);
  const std::vector<Fault> faults = sum(starts.back() - 1);
  ASSERT_EQ(faults.size(), 1U);
  EXPECT_EQ(faults[0]["invocation/global/0"], "39");
}

TEST_P(AccessShape, ARunMayBeReadByALoopThatEndsInABranch) {
  const Buffer results = buffer("results", Words(40));
  run(R"(layout(local_size_x = 40) in;
         layout(push_constant) uniform Push { Uints items; Uints results; };
         void main() {
           uint k = gl_LocalInvocationIndex * gl_LocalInvocationIndex;
           for (;; ++k) {
             if (items.v[k] % 7 != 0) continue;
             results.v[gl_LocalInvocationIndex] = k;
             break;
           }
         })",
      {.push = {buffer("items", iota(1600)), results}});
  EXPECT_EQ(results.read(), tabulate(40, [](uint32_t i) { return (i * i + 6) / 7 * 7; }));
}

TEST_P(AccessShape, EachLaneFollowsItsOwnPointer) {
  constexpr uint32_t kCount = 70;
  const Buffer common = buffer("common", Words{1000, 0});
  std::vector<Buffer> own;
  std::vector<uint64_t> sources;
  std::vector<uint64_t> targets;
  for (uint32_t i = 0; i < kCount; ++i) {
    own.push_back(buffer("own", Words{i, 0}));
    sources.push_back(i < 32 || i == 50 ? common.address : own.back().address);
    targets.push_back(i % 9 == 0 ? 0 : own.back().address);
  }
  run(R"(layout(local_size_x = 70) in;
         layout(buffer_reference) buffer Table { Uints at[]; };
         layout(push_constant) uniform Push { Table sources; Table targets; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           Uints target = targets.at[i];
           if (uint64_t(target) != 0) target.v[1] = sources.at[i].v[0] + 1;
         })",
      {.push = {buffer("sources", sources), buffer("targets", targets)}});
  EXPECT_EQ(tabulate(kCount, [&](uint32_t i) { return own[i].read()[1]; }), tabulate(kCount, [](uint32_t i) {
              return i % 9 == 0 ? 0 : i < 32 || i == 50 ? 1001 : i + 1;
            }));
}

TEST_P(AccessShape, OneAddressGetsTheValueOfAnActiveLane) {
  const Buffer data = buffer("data", Words(2));
  run(R"(layout(local_size_x = 64) in;
         layout(push_constant) uniform Push { Uints data; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           if (i == 42) data.v[0] = i;
           if (i % 8 == 5) data.v[1] = i % 8;
         })",
      {.push = {data}});
  EXPECT_EQ(data.read(), (Words{42, 5}));
}

TEST_P(AccessShape, AGridStrideLoopEndsInsideASubgroup) {
  const Buffer data = buffer("data", iota(1001));
  run(R"(layout(local_size_x = 48) in;
         layout(binding = 0) buffer Data { uint data[]; };
         void main() {
           for (uint i = gl_GlobalInvocationID.x; i < data.length(); i += 48 * gl_NumWorkGroups.x) data[i] *= 2;
         })",
      {.groups = {3}, .bindings = {data}});
  EXPECT_EQ(data.read(), tabulate(1001, [](uint32_t i) { return 2 * i; }));
}

TEST_P(AccessShape, ALoadIsRepeatedAfterAStoreThroughAnAlias) {
  const Buffer data = buffer("data", iota(20));
  run(R"(layout(local_size_x = 20) in;
         layout(push_constant) uniform Push { Uints a; Uints b; uint rounds; };
         void main() {
           const uint i = gl_LocalInvocationIndex;
           for (uint round = 0; round < rounds; ++round) b.v[i] = a.v[i] * 2;
         })",
      {.push = {data, data, 3U}});
  EXPECT_EQ(data.read(), tabulate(20, [](uint32_t i) { return 8 * i; }));
}

}  // namespace scoria::tests
