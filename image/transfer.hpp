// Copies and fills of boxes of texel blocks. They work on runs of rows, so that threads can share a box.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace scoria::image {

// Rows of bytes in an image or a buffer. No count is zero. Rows are numbered through all the slices.
struct Box {
  uint64_t offsetBytes = 0;
  uint64_t rowBytes = 0;
  uint32_t rows = 1;  // in each slice
  uint32_t slices = 1;
  uint64_t rowPitchBytes = 0;
  uint64_t slicePitchBytes = 0;

  uint64_t totalRows() const { return uint64_t{rows} * slices; }
  uint64_t rowOffsetBytes(uint64_t row) const { return row / rows * slicePitchBytes + row % rows * rowPitchBytes; }
  bool hasSizeOf(const Box& other) const {
    return rowBytes == other.rowBytes && rows == other.rows && slices == other.slices;
  }

  // From its first byte to its last. The greatest number, if that does not fit.
  uint64_t spanBytes() const;
};

// The boxes have the same size. The pointers are to their first bytes, so `offsetBytes` is already applied.
void copyRows(const Box& from, const std::byte* source, const Box& to, std::byte* destination, uint64_t firstRow,
              uint64_t rowCount);

// These repeat one block. `bytes` holds a whole number of them.
void fillBytes(std::span<std::byte> bytes, std::span<const std::byte> block);
void fillRows(const Box& box, std::byte* destination, std::span<const std::byte> block, uint64_t firstRow,
              uint64_t rowCount);

}  // namespace scoria::image
