// Subgroup operations, in whole subgroups, in a partial last one, and among the lanes that control flow leaves active.
#include <algorithm>
#include <numeric>

#include "tests/shaders/shader_test.hpp"

namespace scoria::tests {
namespace {

// No subgroup size divides this, so the last subgroup is partial.
constexpr uint32_t kUneven = 75;

// The invocations of x's subgroup, or cluster, that pass `active`.
Words peersOf(uint32_t x, uint32_t size, const std::function<bool(uint32_t)>& active = {}) {
  Words peers;
  for (uint32_t other = x / size * size; other < std::min(x / size * size + size, kUneven); ++other) {
    if (!active || active(other)) peers.push_back(other);
  }
  return peers;
}

uint32_t sumOf(const Words& values) { return std::accumulate(values.begin(), values.end(), 0U); }
uint32_t countOf(const Words& values) { return static_cast<uint32_t>(values.size()); }

}  // namespace

SCORIA_SHADER_SUITE(Subgroup, eachSubgroupSize());

TEST_P(Subgroup, BuiltInsFollowTheSetting) {
  const uint32_t size = subgroupSize();
  EXPECT_THAT(GetParam().subgroupSize, testing::AnyOf(0, size));
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        return gl_SubgroupSize << 24 | gl_NumSubgroups << 16 | gl_SubgroupID << 8 | gl_SubgroupInvocationID;
      })",
                     iota(kUneven)),
            tabulate(kUneven,
                     [&](uint32_t x) { return size << 24 | (kUneven / size + 1) << 16 | x / size << 8 | x % size; }));
}

TEST_P(Subgroup, ReductionsSeeOnlyActiveLanes) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        if (x % 3 == 0) return subgroupAdd(x);
        if (x % 3 == 1) return uint(subgroupMax(-float(x)) * -2);
        return subgroupMin(x) << 8 | uint(subgroupMax(int(x) - 100) + 100);
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const Words peers = peersOf(x, subgroupSize(), [&](uint32_t other) { return other % 3 == x % 3; });
              return x % 3 == 0 ? sumOf(peers) : x % 3 == 1 ? peers[0] * 2 : peers[0] << 8 | peers.back();
            }));
}

TEST_P(Subgroup, AUniformValueCountsOnceForEachActiveLane) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        return x % 5 == 0 ? 0 : subgroupAdd(3u) << 16 | subgroupExclusiveAdd(1u) << 8 | subgroupXor(1u);
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const Words peers = peersOf(x, subgroupSize(), [](uint32_t other) { return other % 5 != 0; });
              const auto rank = static_cast<uint32_t>(std::ranges::find(peers, x) - peers.begin());
              return x % 5 == 0 ? 0 : countOf(peers) * 3 << 16 | rank << 8 | countOf(peers) % 2;
            }));
}

TEST_P(Subgroup, ScansSkipInactiveLanes) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        if (x % 4 == 1) return 0;
        return subgroupInclusiveAdd(x) << 8 | subgroupExclusiveMin(200 - x) & 0xFF;
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const Words before = peersOf(x, subgroupSize(), [&](uint32_t y) { return y % 4 != 1 && y < x; });
              return x % 4 == 1 ? 0 : (sumOf(before) + x) << 8 | (before.empty() ? 0xFF : 200 - before.back());
            }));
}

TEST_P(Subgroup, ReductionsTakeVectorsAndEveryWidth) {
  EXPECT_EQ(evaluate(R"(
      #extension GL_EXT_shader_subgroup_extended_types_int8 : require
      #extension GL_EXT_shader_subgroup_extended_types_int64 : require
      #extension GL_EXT_shader_subgroup_extended_types_float16 : require
      uint f(uint x) {
        const u8vec2 bytes = subgroupAdd(u8vec2(x, 1));
        const uint64_t high = subgroupMax(uint64_t(x) << 32 | 100 - x);
        return pack32(u8vec4(bytes, high >> 32, uint(subgroupMin(float16_t(x)))));
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const Words peers = peersOf(x, subgroupSize());
              return sumOf(peers) % 256 | countOf(peers) << 8 | peers.back() << 16 | peers[0] << 24;
            }));
}

TEST_P(Subgroup, VotesIgnoreAbsentLanes) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        return uint(subgroupAll(x < 75)) | uint(subgroupAny(x == 9)) << 1 | uint(subgroupAllEqual(x / 8)) << 2 |
               uint(subgroupAny(x >= 75)) << 3;
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const Words peers = peersOf(x, subgroupSize());
              return 1U | (peers[0] <= 9 && peers.back() >= 9 ? 2U : 0U) | (peers[0] / 8 == peers.back() / 8 ? 4U : 0U);
            }));
}

TEST_P(Subgroup, BallotsHaveABitForEachOfUpTo64Lanes) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        const uvec4 even = subgroupBallot(x % 2 == 0);
        return subgroupBallotBitCount(even) | subgroupBallotExclusiveBitCount(even) << 6 |
               subgroupBallotFindMSB(even) << 12 | bitCount(even.y & gl_SubgroupGtMask.y) << 18 |
               uint(subgroupInverseBallot(even)) << 24 | even.z | even.w;
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const uint32_t size = subgroupSize();
              const Words even = peersOf(x, size, [](uint32_t y) { return y % 2 == 0; });
              const Words high = peersOf(x, size, [&](uint32_t y) { return y % 2 == 0 && y % size >= 32 && y > x; });
              return countOf(even) | (x % size + 1) / 2 << 6 | even.back() % size << 12 | countOf(high) << 18 |
                     (1 - x % 2) << 24;
            }));
}

TEST_P(Subgroup, ShufflesReadOtherLanes) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        const uint lane = gl_SubgroupInvocationID, last = gl_SubgroupSize - 1;
        const uint up = subgroupShuffleUp(x, 1), down = subgroupShuffleDown(x, 2);
        return subgroupShuffle(x, lane * 5 & last) | subgroupShuffleXor(x, last) << 8 |
               (lane == 0 ? down : up) << 16 | subgroupBroadcast(x, 3) << 24;
      })",
                     iota(128)),
            tabulate(128, [&](uint32_t x) {
              const uint32_t size = subgroupSize();
              const uint32_t first = x / size * size;
              return (first + x * 5 % size) | (x ^ (size - 1)) << 8 | (x == first ? x + 2 : x - 1) << 16 |
                     (first + 3) << 24;
            }));
}

TEST_P(Subgroup, QuadsAndClustersStayWithinFourLanes) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        return subgroupQuadSwapVertical(x) | subgroupQuadSwapDiagonal(x) << 7 | subgroupQuadBroadcast(x, 1) << 14 |
               subgroupClusteredAdd(x, 4) << 21;
      })",
                     iota(72)),
            tabulate(72, [](uint32_t x) {
              return (x ^ 2) | (x ^ 3) << 7 | (x / 4 * 4 + 1) << 14 | sumOf(peersOf(x, 4)) << 21;
            }));
}

TEST_P(Subgroup, ALoopPeelsOffOneGroupOfEqualValuesAtATime) {
  EXPECT_EQ(evaluate(R"(
      uint f(uint x) {
        uint result = 0;
        for (bool done = false; !done;) {
          if (subgroupBroadcastFirst(x % 3) == x % 3) {
            result = subgroupAdd(1u) * 2 + uint(subgroupElect());
            done = true;
          }
        }
        return result;
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const Words peers = peersOf(x, subgroupSize(), [&](uint32_t other) { return other % 3 == x % 3; });
              return countOf(peers) * 2 + (x == peers[0] ? 1 : 0);
            }));
}

TEST_P(Subgroup, LanesMeetAgainAfterLoopsAndCalls) {
  EXPECT_EQ(evaluate(R"(
      uint company(uint rounds) {
        uint total = 0;
        for (uint i = 0;; ++i) {
          if (i == rounds) return total;
          total += subgroupAdd(1u);
        }
      }
      uint f(uint x) {
        const uint total = company(x % 3);
        return total << 8 | subgroupAdd(1u);
      })",
                     iota(kUneven)),
            tabulate(kUneven, [&](uint32_t x) {
              const Words peers = peersOf(x, subgroupSize());
              uint32_t total = 0;
              for (const uint32_t other : peers) total += std::min(other % 3, x % 3);
              return total << 8 | countOf(peers);
            }));
}

TEST_P(Subgroup, ASubgroupBarrierOrdersSharedMemory) {
  EXPECT_EQ(evaluate(R"(
      shared uint cells[64];
      uint f(uint x) {
        cells[x] = x;
        subgroupBarrier();
        const uint other = cells[x ^ 3];
        subgroupBarrier();
        cells[x] = other * 2;
        subgroupBarrier();
        return cells[x ^ 1];
      })",
                     iota(64)),
            tabulate(64, [](uint32_t x) { return (x ^ 2) * 2; }));
}

}  // namespace scoria::tests
