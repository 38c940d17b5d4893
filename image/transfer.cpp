#include "image/transfer.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

namespace scoria::image {
namespace {

constexpr uint64_t kPatternBytes = 3072;  // a multiple of every block size

bool hasAdjacentRows(const Box& box) { return box.rowPitchBytes == box.rowBytes; }

uint64_t rowOffsetBytes(const Box& box, uint64_t row) {
  return row / box.rows * box.slicePitchBytes + row % box.rows * box.rowPitchBytes;
}

// Calls visit(row, bytes) for each stretch of adjacent bytes.
template <class Visit>
void forEachStretch(const Box& box, bool joinRows, uint64_t row, uint64_t rowCount, const Visit& visit) {
  for (const uint64_t end = row + rowCount; row < end;) {
    const uint64_t rows = joinRows ? std::min(end - row, box.rows - row % box.rows) : 1;
    visit(row, rows * box.rowBytes);
    row += rows;
  }
}

}  // namespace

uint64_t Box::spanBytes() const {
  const __uint128_t bytes =
      __uint128_t{slicePitchBytes} * (slices - 1) + __uint128_t{rowPitchBytes} * (rows - 1) + rowBytes;
  return static_cast<uint64_t>(std::min<__uint128_t>(bytes, std::numeric_limits<uint64_t>::max()));
}

void copyRows(const Box& from, const std::byte* source, const Box& to, std::byte* destination, uint64_t firstRow,
              uint64_t rowCount) {
  const bool joinRows = hasAdjacentRows(from) && hasAdjacentRows(to);
  forEachStretch(to, joinRows, firstRow, rowCount, [&](uint64_t row, uint64_t bytes) {
    std::memmove(destination + rowOffsetBytes(to, row), source + rowOffsetBytes(from, row), bytes);
  });
}

void fillRows(const Box& box, std::byte* destination, std::span<const std::byte> block, uint64_t firstRow,
              uint64_t rowCount) {
  std::array<std::byte, kPatternBytes> pattern;
  const uint64_t patternBytes = std::min(kPatternBytes, rowCount * box.rowBytes);
  for (uint64_t at = 0; at < patternBytes; at += block.size()) std::ranges::copy(block, &pattern[at]);

  forEachStretch(box, hasAdjacentRows(box), firstRow, rowCount, [&](uint64_t row, uint64_t bytes) {
    std::byte* start = destination + rowOffsetBytes(box, row);
    for (uint64_t at = 0; at < bytes; at += patternBytes) {
      std::memcpy(start + at, pattern.data(), std::min(patternBytes, bytes - at));
    }
  });
}

}  // namespace scoria::image
