// How a page of shadow memory is divided.
#pragma once

#include <bit>
#include <cstdint>

namespace scoria::memory {

// The sizes, as powers of two, of a cell and of the part of it that one invocation accesses.
struct CellShape {
  uint8_t cellShift = 0;
  uint8_t elementShift = 0;

  bool operator==(CellShape other) const { return std::bit_cast<uint16_t>(*this) == std::bit_cast<uint16_t>(other); }
};

}  // namespace scoria::memory
