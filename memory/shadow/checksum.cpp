#include "memory/shadow/checksum.hpp"

#include <array>
#include <bit>
#include <cstring>

namespace scoria::memory {
namespace {

// For each value of `sum` it maps words one to one, and the other way round.
constexpr uint64_t stirred(uint64_t sum, uint64_t word) {
  constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
  return std::rotl(sum + word, 29) * kOdd;
}

// The program may be writing other bytes of the same lines, or these very ones: that is what is being looked for.
__attribute__((no_sanitize("thread"))) uint64_t checksumOfRange(const std::byte* bytes, uint64_t sizeBytes) {
  using Word [[gnu::aligned(1), gnu::may_alias]] = uint64_t;
  constexpr uint64_t kChains = 8;  // which hide the latency of a multiplication
  std::array<uint64_t, kChains> sums{};
  const std::byte* const end = bytes + sizeBytes;
  for (; static_cast<uint64_t>(end - bytes) >= sizeof sums; bytes += sizeof sums) {
#pragma GCC unroll 8
    for (uint64_t i = 0; i < kChains; ++i) sums[i] = stirred(sums[i], reinterpret_cast<const Word*>(bytes)[i]);
  }
  uint64_t sum = 0;
  for (uint64_t i = 0; sizeBytes >= sizeof sums && i < kChains; ++i) sum = stirred(sum, sums[i]);
  for (; end - bytes >= 8; bytes += 8) sum = stirred(sum, *reinterpret_cast<const Word*>(bytes));
  for (; bytes != end; ++bytes) sum = stirred(sum, static_cast<uint64_t>(*bytes));
  return sum;
}

}  // namespace

uint64_t checksumOf(const Patch& patch) {
  uint64_t sum = 0;
  patch.forEachRange([&](uint64_t begin, uint64_t end) {
    sum = stirred(sum, checksumOfRange(std::bit_cast<const std::byte*>(begin), end - begin));
  });
  return sum;
}

}  // namespace scoria::memory
