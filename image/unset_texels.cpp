#include "image/unset_texels.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace scoria::image {
namespace {

constexpr size_t kMarkerBytes = sizeof kUnsetTexelWord;

std::byte markerByte(uint64_t index) { return static_cast<std::byte>(kUnsetTexelWord >> 8 * (index % kMarkerBytes)); }

// A byte or two may have been given the marker's own value, so the bytes around a small texel must agree.
bool isUnsetInRow(std::span<const std::byte> row, size_t offsetBytes, size_t blockBytes) {
  if (row[offsetBytes] != markerByte(std::bit_cast<uint64_t>(&row[offsetBytes]))) return false;
  const size_t margin = blockBytes % kMarkerBytes == 0 ? 0 : kMarkerBytes;
  const size_t start = offsetBytes - std::min(offsetBytes, margin);
  const size_t end = std::min(offsetBytes + blockBytes + margin, row.size());
  return end - start >= kMarkerBytes && isUnsetRun(row.subspan(start, end - start));
}

}  // namespace

void markUnset(std::span<std::byte> bytes) {
  const auto address = std::bit_cast<uint64_t>(bytes.data());
  const uint32_t word = std::rotr(kUnsetTexelWord, static_cast<int>(8 * (address % kMarkerBytes)));
  size_t at = 0;
  for (; at + kMarkerBytes <= bytes.size(); at += kMarkerBytes) std::memcpy(&bytes[at], &word, kMarkerBytes);
  for (; at < bytes.size(); ++at) bytes[at] = markerByte(address + at);
}

bool isUnsetRun(std::span<const std::byte> bytes) {
  size_t phase = 0;
  while (phase < kMarkerBytes && bytes[0] != markerByte(phase)) ++phase;
  if (phase == kMarkerBytes) return false;
  return std::ranges::all_of(bytes, [&](std::byte each) { return each == markerByte(phase++); });
}

void markRowsUnset(const Box& box, std::byte* destination, uint64_t firstRow, uint64_t rowCount) {
  for (uint64_t row = firstRow; row < firstRow + rowCount; ++row)
    markUnset({destination + box.rowOffsetBytes(row), box.rowBytes});
}

void carryUnsetThroughBlit(const BlitSource& source, const std::array<Stretch, 3>& stretches, const Format& format,
                           const Box& to, std::byte* destination, uint64_t firstRow, uint64_t rowCount) {
  std::array<std::vector<Blit::Tap>, 3> taps;
  for (size_t axis = 0; axis < taps.size(); ++axis)
    taps[axis] = Blit::tapsAlong(stretches[axis], source.texels[axis], Filter::Nearest);
  const uint32_t side = source.format.blockSide();
  const size_t blockBytes = source.format.blockBytes;
  for (uint64_t row = firstRow; row < firstRow + rowCount; ++row) {
    const uint64_t fromRow =
        uint64_t{taps[2][row / to.rows].first} * source.box.rows + taps[1][row % to.rows].first / side;
    const std::span from(source.bytes + source.box.rowOffsetBytes(fromRow), source.box.rowBytes);
    std::byte* out = destination + to.rowOffsetBytes(row);
    for (const Blit::Tap& tap : taps[0]) {
      if (isUnsetInRow(from, tap.first / side * blockBytes, blockBytes)) markUnset({out, format.blockBytes});
      out += format.blockBytes;
    }
  }
}

void carryUnsetThroughResolve(const Format& format, const Box& from, const std::byte* source, const Box& to,
                              std::byte* destination, uint64_t firstRow, uint64_t rowCount) {
  const uint32_t sampleCount = from.slices / to.slices;
  for (uint64_t row = firstRow; row < firstRow + rowCount; ++row) {
    for (uint32_t sample = 0; sample < sampleCount; ++sample) {
      const uint64_t fromRow = (row / to.rows * sampleCount + sample) * from.rows + row % to.rows;
      const std::span samples(source + from.rowOffsetBytes(fromRow), from.rowBytes);
      for (size_t at = 0; at < samples.size(); at += format.blockBytes) {
        if (isUnsetInRow(samples, at, format.blockBytes))
          markUnset({destination + to.rowOffsetBytes(row) + at, format.blockBytes});
      }
    }
  }
}

}  // namespace scoria::image
