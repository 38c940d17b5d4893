// Scales a box of one image into a box of another. Like a copy, it works on runs of rows, so that threads can share it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "image/layout.hpp"
#include "image/rows.hpp"

namespace scoria::image {

// How one axis is stretched. Either pair may descend, which mirrors it. `to` is not empty.
struct Stretch {
  std::array<int32_t, 2> from;
  std::array<int32_t, 2> to;
};

// A whole level, since filters reach beyond a region. Its slices are layers, unless it is a volume.
struct BlitSource {
  const Format& format;
  Extent texels;
  Box box;
  const std::byte* bytes;  // the box's first

  // For a compressed format: gives the colours of some columns of a row. Several threads may call it at once.
  std::function<void(uint32_t slice, uint32_t y, std::span<const uint32_t> columns, std::span<Rgba> colors)> decompress;
};

// Blits convert through floats or 32-bit integers.
inline bool canBlitFrom(const Format& format) { return format.isCompressed() || format.wordBytes < 8; }
inline bool canBlitTo(const Format& format) { return canBlitFrom(format) && !format.isCompressed(); }

class Blit {
 public:
  // `to` is the box that the stretches end in, `destination` its first byte, and `format` that of its plane.
  Blit(BlitSource source, const std::array<Stretch, 3>& stretches, Filter filter, const Format& format, const Box& to,
       std::byte* destination);

  // The rows are those of `to`.
  void run(uint64_t firstRow, uint64_t rowCount) const;

  // The two texels of the source that make one of the destination, along one axis.
  struct Tap {
    uint32_t first;
    uint32_t second;
    float secondWeight;
  };

  static std::vector<Tap> tapsAlong(const Stretch& stretch, uint32_t side, Filter filter);

 private:
  class RowCache;

  const std::byte* sourceRow(uint32_t slice, uint32_t y) const;
  bool canHalve(const std::array<Stretch, 3>& stretches) const;
  void pickColumns(const std::byte* row, std::byte* out) const;
  void filterRow(RowCache& cache, const Tap& slices, const Tap& rows, std::byte* out) const;

  BlitSource source_;
  const Format& format_;
  Box to_;
  std::byte* destination_;
  std::array<std::vector<Tap>, 3> taps_;
  enum class Method : uint8_t { Pick, PickAndSwap, Halve, Filter } method_ = Method::Filter;

  // To pick, the column of each texel. To filter, those that are needed, in order; taps_[0] then counts among them.
  std::vector<uint32_t> columns_;
  bool columnsAreAdjacent_ = false;
  bool takesColumnsAsTheyAre_ = false;  // a filtered row needs no stretching
};

}  // namespace scoria::image
