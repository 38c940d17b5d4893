// Turns the samples of each texel into one. Like a copy, it works on runs of rows, so that threads can share a box.
#pragma once

#include <cstddef>
#include <cstdint>

#include "image/format.hpp"
#include "image/transfer.hpp"

namespace scoria::image {

// These have the values of VkResolveModeFlagBits. Min and Max are for depth and stencil, and the average of integers is
// their sample zero.
enum class ResolveMode : uint8_t { SampleZero = 1, Average = 2, Min = 4, Max = 8 };

// `format` is that of one plane, and of both boxes. `from` has a slice for each sample of each slice of `to`, as
// Layout::locate gives it. The pointers are to the boxes' first bytes, and the rows are those of `to`.
void resolveRows(const Format& format, ResolveMode mode, const Box& from, const std::byte* source, const Box& to,
                 std::byte* destination, uint64_t firstRow, uint64_t rowCount);

}  // namespace scoria::image
