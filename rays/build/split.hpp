// Divides a run of primitives in two, so that rays are least likely to meet the boxes of the halves.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "rays/box.hpp"

namespace scoria::rays {

// A primitive while the tree is made. Its box is finite, and carries its label in the spare elements.
struct Reference {
  // With this bit a label is an ordinary float, which no CPU is slow to compute with.
  static constexpr uint32_t kCarrierBit = 1U << 30;

  static Reference to(Label label, const Box& box);
  Label label() const {
    return {std::bit_cast<uint32_t>(float{low[3]}) ^ kCarrierBit,
            std::bit_cast<uint32_t>(float{high[3]}) ^ kCarrierBit};
  }
  Float4 centre() const { return low + high; }  // doubled

  Float4 low;
  Float4 high;
};

inline Reference Reference::to(Label label, const Box& box) {
  const Float4 most = everywhere(0x1p40F);  // so that no area or cost overflows
  Reference made{higherOf(lowerOf(box.low, most), -most), higherOf(lowerOf(box.high, most), -most)};
  if (box.isEmpty()) made = {Float4{}, Float4{}};
  made.low[3] = std::bit_cast<float>(label.geometry | kCarrierBit);
  made.high[3] = std::bit_cast<float>(label.primitive | kCarrierBit);
  return made;
}

struct Run {
  static Run of(const Reference* references, uint32_t first, uint32_t count);

  Box centres;
  float area = 0;
  uint32_t first = 0;
  uint32_t count = 0;
};

// Both reorder the run, which has at least two references, and give the size of its first part. Neither part is empty.
uint32_t splitByArea(std::span<Reference> references, const Box& centres);
uint32_t splitEvenly(std::span<Reference> references, const Box& centres);

}  // namespace scoria::rays
