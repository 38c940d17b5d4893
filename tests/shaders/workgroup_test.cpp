// What the invocations of a workgroup do together: ids, shared memory, barriers and atomics.
#include <algorithm>

#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {

SCORIA_SHADER_SUITE(Workgroup, eachSubgroupSize());

TEST_P(Workgroup, IdsCoverAnUnevenGrid) {
  const Buffer ids = buffer("ids", Words(10 * 9 * 4));
  run(R"(layout(local_size_x = 5, local_size_y = 3, local_size_z = 2) in;
         layout(push_constant) uniform Push { Uints ids; };
         uint digits(uvec3 v) { return v.x * 100 + v.y * 10 + v.z; }
         void main() {
           const uvec3 size = gl_NumWorkGroups * gl_WorkGroupSize, at = gl_GlobalInvocationID;
           ids.v[(at.z * size.y + at.y) * size.x + at.x] =
               (digits(gl_WorkGroupID) * 1000 + digits(gl_LocalInvocationID)) * 100 + gl_LocalInvocationIndex;
         })",
      {.groups = {2, 3, 2}, .push = {ids}});
  EXPECT_EQ(ids.read(), tabulate(360, [](uint32_t i) {
              const uint32_t x = i % 10;
              const uint32_t y = i / 10 % 9;
              const uint32_t z = i / 90;
              return (x / 5 * 100 + y / 3 * 10 + z / 2) * 100000 + (x % 5 * 100 + y % 3 * 10 + z % 2) * 100 +
                     (z % 2 * 3 + y % 3) * 5 + x % 5;
            }));
}

TEST_P(Workgroup, ABarrierPublishesSharedMemoryInTheLargestWorkgroup) {
  EXPECT_EQ(evaluate(R"(
      shared uint cells[1024];
      uint f(uint x) {
        cells[x] = x * 3;
        barrier();
        return cells[1023 - x];
      })",
                     iota(1024)),
            tabulate(1024, [](uint32_t x) { return (1023 - x) * 3; }));
}

TEST_P(Workgroup, BarriersInALoopMakeAPrefixSum) {
  EXPECT_EQ(evaluate(R"(
      shared uint sums[75];
      uint f(uint x) {
        sums[x] = x;
        for (uint distance = 1; distance < 75; distance *= 2) {
          barrier();
          const uint left = x >= distance ? sums[x - distance] : 0;
          barrier();
          sums[x] += left;
        }
        return sums[x];
      })",
                     iota(75)),
            tabulate(75, [](uint32_t x) { return x * (x + 1) / 2; }));
}

TEST_P(Workgroup, ValuesOfEveryKindSurviveBarriersInCalls) {
  EXPECT_EQ(
      evaluate(R"(
      shared uint cells[70];
      uint neighbour(uint value) {
        barrier();
        cells[gl_LocalInvocationIndex] = value;
        barrier();
        return cells[(gl_LocalInvocationIndex + 1) % 70];
      }
      uint f(uint x) {
        const bool odd = x % 2 == 1;
        const uint8_t small = uint8_t(x + 200);
        const double wide = x * 0.5lf;
        uint slots[3] = uint[](0, 0, 0);
        slots[x % 3] = x;
        const uint second = neighbour(neighbour(x));
        return (odd ? second : 0) + uint(small) + uint(wide * 4) + slots[1];
      })",
               iota(70)),
      tabulate(70, [](uint32_t x) { return x % 2 * ((x + 2) % 70) + (x + 200) % 256 + 2 * x + (x % 3 == 1 ? x : 0); }));
}

// The condition is the same in every invocation, which only the data shows.
TEST_P(Workgroup, SharedMemoryDecidesWhenALoopWithBarriersEnds) {
  EXPECT_EQ(evaluate(R"(
      shared uint busy;
      uint f(uint x) {
        uint rounds = 0;
        while (true) {
          if (gl_LocalInvocationIndex == 0) busy = 0;
          barrier();
          if (x > 0) atomicOr(busy, 1);
          x /= 2;
          barrier();
          if (busy == 0) return rounds;
          barrier();
          ++rounds;
        }
      })",
                     iota(100)),
            Words(100, 7));
}

TEST_P(Workgroup, EachWorkgroupTakesItsOwnPathThroughBarriers) {
  const Buffer data = buffer("data", iota(120));
  run(R"(layout(local_size_x = 40) in;
         layout(push_constant) uniform Push { Uints data; };
         shared uint cells[40];
         void main() {
           if (gl_WorkGroupID.x == 0) return;
           const uint me = gl_LocalInvocationIndex;
           cells[me] = data.v[gl_GlobalInvocationID.x];
           if (gl_WorkGroupID.x == 1) {
             barrier();
             data.v[gl_GlobalInvocationID.x] = cells[39 - me];
           } else {
             barrier();
             data.v[gl_GlobalInvocationID.x] = cells[39];
           }
         })",
      {.groups = {3}, .push = {data}});
  EXPECT_EQ(data.read(), tabulate(120, [](uint32_t i) { return i < 40 ? i : i < 80 ? 119 - i : 119; }));
}

TEST_P(Workgroup, APaddedTileTransposes) {
  const Buffer from = buffer("from", iota(16 * 24));
  const Buffer to = buffer("to", Words(16 * 24));
  run(R"(layout(local_size_x = 8, local_size_y = 8) in;
         layout(push_constant) uniform Push { Uints from; Uints to; };
         shared uint tile[8][9];
         void main() {
           const uvec2 at = gl_LocalInvocationID.xy, corner = gl_WorkGroupID.xy * 8;
           tile[at.y][at.x] = from.v[(corner.y + at.y) * 16 + corner.x + at.x];
           barrier();
           to.v[(corner.x + at.y) * 24 + corner.y + at.x] = tile[at.x][at.y];
         })",
      {.groups = {2, 3}, .push = {from, to}});
  EXPECT_EQ(to.read(), tabulate(16 * 24, [](uint32_t i) { return i % 24 * 16 + i / 24; }));
}

TEST_P(Workgroup, SharedStructuresHoldMixedTypes) {
  EXPECT_EQ(evaluate(R"(
      struct Item { bool flag; uint8_t tag; vec3 position; uint64_t key; };
      shared Item items[20];
      uint f(uint x) {
        items[x] = Item(x % 2 == 0, uint8_t(x), vec3(x, 2 * x, 3 * x), uint64_t(x) << 40);
        barrier();
        const Item other = items[19 - x];
        return other.flag ? uint(other.tag) + uint(other.position.z) : uint(other.key >> 36);
      })",
                     iota(20)),
            tabulate(20, [](uint32_t x) { return (19 - x) * (x % 2 == 1 ? 4 : 16); }));
}

TEST_P(Workgroup, AtomicsOnOneAddressHandOutDistinctSlots) {
  const Buffer count = buffer("count", Words{0});
  const Buffer kept = buffer("kept", Words(1000));
  run(R"(layout(local_size_x = 100) in;
         layout(push_constant) uniform Push { Uints count; Uints kept; };
         void main() {
           if (gl_GlobalInvocationID.x % 3 == 0) kept.v[atomicAdd(count.v[0], 1)] = gl_GlobalInvocationID.x;
         })",
      {.groups = {30}, .push = {count, kept}});
  Words sorted = kept.read();
  std::ranges::sort(sorted);
  EXPECT_EQ(count.read(), Words{1000});
  EXPECT_EQ(sorted, tabulate(1000, [](uint32_t i) { return 3 * i; }));
}

TEST_P(Workgroup, LanesThatCollideAllCount) {
  const Buffer bins = buffer("bins", Words(5));
  run(R"(layout(local_size_x = 50) in;
         layout(push_constant) uniform Push { Uints bins; };
         shared uint counts[5];
         void main() {
           const uint me = gl_LocalInvocationIndex;
           if (me < 5) counts[me] = 0;
           barrier();
           atomicAdd(counts[me * me % 5], 1);
           barrier();
           if (me < 5) atomicAdd(bins.v[me], counts[me]);
         })",
      {.groups = {200}, .push = {bins}});
  EXPECT_EQ(bins.read(), (Words{2000, 4000, 0, 0, 4000}));
}

TEST_P(Workgroup, EveryAtomicOperationCombines) {
  const Buffer narrow = buffer("narrow", std::vector<int32_t>{0, 0, -1, 0, -1, 0, 0, 1});
  const Buffer wide = buffer("wide", std::vector<int64_t>{0, 0});
  run(R"(layout(local_size_x = 10) in;
         layout(binding = 0) buffer Narrow { int least, most; uint uleast, umost, all, any, parity, product; };
         layout(binding = 1) buffer Wide { uint64_t sum; int64_t lowest; };
         void main() {
           const uint i = gl_GlobalInvocationID.x;
           atomicMin(least, int(i) - 5);
           atomicMax(most, int(i) - 5);
           atomicMin(uleast, i - 5);
           atomicMax(umost, i - 5);
           atomicAnd(all, ~(1u << i));
           atomicOr(any, 1u << i);
           atomicXor(parity, i + 1);
           for (uint seen = 1, guess = 0; seen != guess;) {
             guess = seen;
             seen = atomicCompSwap(product, guess, guess * 2);
           }
           atomicAdd(sum, 0x80000001ul);
           atomicMin(lowest, -int64_t(i) << 33);
         })",
      {.groups = {2}, .bindings = {narrow, wide}});
  EXPECT_THAT(narrow.read<int32_t>(), testing::ElementsAre(-5, 14, 0, -1, ~0xFFFFF, 0xFFFFF, 20, 1 << 20));
  EXPECT_THAT(wide.read<int64_t>(), testing::ElementsAre(20 * 0x80000001L, -19 * (1L << 33)));
}

// Most of these change nothing, and so take no lock.
TEST_P(Workgroup, ScatteredFlagsAndMaximaHaveOneWinner) {
  const Buffer flags = buffer("flags", Words(7));
  const Buffer winners = buffer("winners", Words(7));
  const Buffer highest = buffer("highest", std::vector<uint64_t>(7));
  run(R"(layout(local_size_x = 50) in;
         layout(buffer_reference, buffer_reference_align = 8) buffer Long { uint64_t value; };
         layout(push_constant) uniform Push { Uints flags; Uints winners; uint64_t highest; };
         void main() {
           const uint i = gl_GlobalInvocationID.x, slot = i % 7, bit = 1u << i % 5;
           if (slot == 3) return;
           if ((atomicOr(flags.v[slot], bit) & bit) == 0) atomicAdd(winners.v[slot], 1);
           atomicMax(Long(highest + 8 * slot).value, uint64_t(i % 700) << 32);
         })",
      {.groups = {200}, .push = {flags, winners, highest}});
  EXPECT_EQ(flags.read(), (Words{31, 31, 31, 0, 31, 31, 31}));
  EXPECT_EQ(winners.read(), (Words{5, 5, 5, 0, 5, 5, 5}));
  for (uint64_t slot = 0; slot < 7; ++slot)
    EXPECT_EQ(highest.data<uint64_t>()[slot], slot == 3 ? 0 : (693 + slot) << 32);
}

TEST_P(Workgroup, ExchangesLoseNoValue) {
  const Buffer data = buffer("data", iota(91));
  run(R"(layout(local_size_x = 30) in;
         layout(push_constant) uniform Push { Uints data; };
         void main() {
           const uint i = gl_GlobalInvocationID.x;
           data.v[i] = atomicExchange(data.v[90], data.v[i]);
         })",
      {.groups = {3}, .push = {data}});
  EXPECT_NE(data.read()[90], 90);
  EXPECT_THAT(data.read(), testing::WhenSorted(iota(91)));
}

// The second use of the index is simplified while the block after the loop is still empty, which LLVM cannot bear.
TEST_P(Workgroup, AnIndexFromALoopWithABarrierIsUsedAgainAfterIt) {
  const Spirv module = glsl(R"(layout(local_size_x = 128) in;
    layout(push_constant) uniform Push { Vec4s rows; uint n; };
    shared vec4 tile[135];
    #define AT (gl_GlobalInvocationID.x / n * (n + 1) + gl_GlobalInvocationID.x % n)
    void main() {
      tile[gl_LocalInvocationIndex] = vec4(0);
      do {
        barrier();
        tile[gl_LocalInvocationID.x + 7] = rows.v[AT];
      } while (gl_WorkGroupID.x > 0);
      bool isSmall = false;
      if (uint(tile[0].x) < 336) isSmall = true;
      rows.v[int(AT)] = isSmall ? vec4(1) : vec4(0);
    })");
  constexpr uint32_t kWords = 4 * 170;
  constexpr auto kOne = std::bit_cast<uint32_t>(1.0F);
  const Buffer rows = buffer("rows", Words(kWords));
  run(optimise(module), {.push = {rows, 3U}});
  EXPECT_EQ(rows.read(), tabulate(kWords, [](uint32_t word) { return word / 4 % 4 < 3 ? kOne : 0; }));
}

}  // namespace scoria::tests
