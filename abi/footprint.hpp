// The cells of shadow memory that neighbouring accesses touch when all lanes are active, and who touches each. Worked
// out at compile time, it lets one pass of vector operations check a row of a stencil, or an array of structures.
#pragma once

#include <cstdint>

#include "abi/stamp.hpp"

namespace scoria::inline abi {

// It lies in a kernel's tables, and two arrays of `cellCount` stamps follow it. They have no time, and count
// invocations from lane zero. Zero is for a cell that is not touched.
struct alignas(Stamp) Footprint {
  static constexpr uint32_t kCellsAtOnce = 4;

  int64_t startBytes = 0;  // from lane zero's address for the first member
  uint32_t cellShift = 0;
  uint32_t cellCount = 0;  // a multiple of kCellsAtOnce

  const Stamp* lowest() const { return reinterpret_cast<const Stamp*>(this + 1); }  // by the lowest lane
  const Stamp* highest() const { return lowest() + cellCount; }
};

}  // namespace scoria::inline abi
