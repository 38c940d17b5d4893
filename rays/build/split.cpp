// The surface area heuristic over a few bins on each axis. A long run is judged by a sample of it.
#include "rays/build/split.hpp"

#include <algorithm>
#include <array>

namespace scoria::rays {
namespace {

struct Plane {
  uint32_t axis = 0;
  float position = kInfinity;
};

// Of one box for each axis.
Float4 areasOf(const std::array<Box, 3>& boxes) {
  const Float4 a = boxes[0].high - boxes[0].low;
  const Float4 b = boxes[1].high - boxes[1].low;
  const Float4 c = boxes[2].high - boxes[2].low;
  const Float4 early = __builtin_shufflevector(a, b, 0, 4, 1, 5);
  const Float4 x = __builtin_shufflevector(early, c, 0, 1, 4, 4);
  const Float4 y = __builtin_shufflevector(early, c, 2, 3, 5, 5);
  const Float4 z = __builtin_shufflevector(__builtin_shufflevector(a, b, 2, 6, 2, 6), c, 0, 1, 6, 6);
  return x * (y + z) + y * z;
}

// What lies in a bin, or on one side of a plane, along each of the axes.
struct Slice {
  void add(const Slice& other) {
#pragma GCC unroll 3
    for (size_t axis = 0; axis < 3; ++axis) boxes[axis].add(other.boxes[axis]);
    counts += other.counts;
  }

  // A ray tests a whole leaf at once. An empty slice costs a NaN, which loses every comparison.
  Float4 cost() const {
    return areasOf(boxes) * __builtin_convertvector((counts + static_cast<int32_t>(kWidth - 1)) >> 4, Float4);
  }
  static_assert(kWidth == 1 << 4);

  std::array<Box, 3> boxes;
  Int4 counts{};
};

template <uint32_t kBins>
Plane choosePlane(std::span<const Reference> references, const Box& centres) {
  // An odd step is less likely to fall in with a pattern of the mesh.
  const size_t step = references.size() / (32 + references.size() / 128) | 1;
  const Float4 size = centres.high - centres.low;
  const Float4 scale = everywhere(kBins) / size;
  std::array<Slice, kBins> bins;
  for (size_t i = 0; i < references.size(); i += step) {
    const Reference& reference = references[i];
    const Float4 place = higherOf((reference.centre() - centres.low) * scale, Float4{});
    const Int4 bin = __builtin_convertvector(lowerOf(place, everywhere(kBins - 1)), Int4);
#pragma GCC unroll 3
    for (size_t axis = 0; axis < 3; ++axis) {
      bins[bin[axis]].boxes[axis].add({reference.low, reference.high});
      bins[bin[axis]].counts[axis] += static_cast<int32_t>(step);
    }
  }

  std::array<Float4, kBins> costsAbove;
  Slice side;
  for (uint32_t bin = kBins - 1; bin > 0; --bin) {
    side.add(bins[bin]);
    costsAbove[bin] = side.cost();
  }
  side = {};
  Float4 least = everywhere(kInfinity);
  Float4 best = least;
  for (uint32_t bin = 1; bin < kBins; ++bin) {
    side.add(bins[bin - 1]);
    const Float4 cost = side.cost() + costsAbove[bin];
    best = cost < least ? everywhere(static_cast<float>(bin) / kBins) : best;
    least = lowerOf(cost, least);
  }
  uint32_t axis = least[1] < least[0] ? 1 : 0;
  if (least[2] < least[axis]) axis = 2;
  return {axis, centres.low[axis] + best[axis] * size[axis]};
}

// Every reference moves, so that nothing depends on a branch.
template <uint32_t kAxis>
uint32_t partitionBelow(std::span<Reference> references, float position) {
  Reference* boundary = references.data();
  for (Reference& place : references) {
    const Reference moved = place;
    place = *boundary;
    *boundary = moved;
    boundary += moved.centre()[kAxis] < position ? 1 : 0;
  }
  return static_cast<uint32_t>(boundary - references.data());
}

}  // namespace

Run Run::of(const Reference* references, uint32_t first, uint32_t count) {
  Box bounds;
  Box centres;
  for (const Reference& reference : std::span(references + first, count)) {
    bounds.add({reference.low, reference.high});
    centres.add(reference.centre());
  }
  return {centres, bounds.area(), first, count};
}

uint32_t splitByArea(std::span<Reference> references, const Box& centres) {
  constexpr size_t kLongRun = 256;
  const Plane plane =
      references.size() > kLongRun ? choosePlane<16>(references, centres) : choosePlane<8>(references, centres);
  constexpr std::array kPartitions{partitionBelow<0>, partitionBelow<1>, partitionBelow<2>};
  const uint32_t below = kPartitions[plane.axis](references, plane.position);
  return below == 0 || below == references.size() ? splitEvenly(references, centres) : below;
}

uint32_t splitEvenly(std::span<Reference> references, const Box& centres) {
  const Point size = narrowed(centres.high - centres.low);
  const auto axis = std::ranges::max_element(size) - size.begin();
  const auto half = static_cast<uint32_t>(references.size() / 2);
  std::nth_element(references.begin(), references.begin() + half, references.end(),
                   [&](const Reference& a, const Reference& b) { return a.centre()[axis] < b.centre()[axis]; });
  return half;
}

}  // namespace scoria::rays
