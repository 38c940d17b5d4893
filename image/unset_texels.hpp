// For the `uninit` check: what a texel holds while its contents are undefined. Any write spoils the marker, and a copy
// between images carries it along.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "image/blit.hpp"

namespace scoria::image {

// In each aligned word. It is a NaN as a float and as two halves, and its four bytes differ.
inline constexpr uint32_t kUnsetTexelWord = 0x7FB57CE3;

void markUnset(std::span<std::byte> bytes);

// Whether the bytes follow each other as in the marker, from any of its bytes on.
bool isUnsetRun(std::span<const std::byte> bytes);

// These work on runs of rows, like the operations that they follow.
void markRowsUnset(const Box& box, std::byte* destination, uint64_t firstRow, uint64_t rowCount);

// A texel of a blit is unset if the nearest in its source is.
void carryUnsetThroughBlit(const BlitSource& source, const std::array<Stretch, 3>& stretches, const Format& format,
                           const Box& to, std::byte* destination, uint64_t firstRow, uint64_t rowCount);

// That of a resolve is unset if any of its samples is.
void carryUnsetThroughResolve(const Format& format, const Box& from, const std::byte* source, const Box& to,
                              std::byte* destination, uint64_t firstRow, uint64_t rowCount);

}  // namespace scoria::image
