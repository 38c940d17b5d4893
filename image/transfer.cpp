#include "image/transfer.hpp"

#include <algorithm>
#include <cstring>
#include <limits>

namespace scoria::image {
namespace {

constexpr uint64_t kPatternBytes = 12288;  // a multiple of every block size that stays in the cache

bool hasAdjacentRows(const Box& box) { return box.rowPitchBytes == box.rowBytes; }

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
    std::memmove(destination + to.rowOffsetBytes(row), source + from.rowOffsetBytes(row), bytes);
  });
}

// The filled part doubles up to the size of a pattern, which is then repeated.
void fillBytes(std::span<std::byte> bytes, std::span<const std::byte> block) {
  if (bytes.empty()) return;
  if (std::ranges::all_of(block, [&](std::byte byte) { return byte == block[0]; })) {
    std::memset(bytes.data(), std::to_integer<int>(block[0]), bytes.size());
    return;
  }
  std::memcpy(bytes.data(), block.data(), block.size());
  for (size_t filled = block.size(); filled < bytes.size();) {
    const size_t step = std::min({filled, kPatternBytes, bytes.size() - filled});
    std::memcpy(&bytes[filled], bytes.data(), step);
    filled += step;
  }
}

void fillRows(const Box& box, std::byte* destination, std::span<const std::byte> block, uint64_t firstRow,
              uint64_t rowCount) {
  std::span<const std::byte> first;
  forEachStretch(box, hasAdjacentRows(box), firstRow, rowCount, [&](uint64_t row, uint64_t sizeBytes) {
    const std::span stretch(destination + box.rowOffsetBytes(row), sizeBytes);
    if (sizeBytes <= std::min(first.size(), kPatternBytes)) {
      std::memcpy(stretch.data(), first.data(), sizeBytes);
    } else {
      fillBytes(stretch, block);
      first = stretch;
    }
  });
}

}  // namespace scoria::image
