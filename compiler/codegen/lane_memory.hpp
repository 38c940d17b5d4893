// The instructions that move each lane's data, once the addresses have been checked.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

inline constexpr uint32_t kWordBytes = 4;  // the least that x86 gathers

// The host addresses of the lanes, in one of three forms.
struct LaneAddresses {
  // Linear: every lane's address is safe, active or not. Indexed: `places.index` is a vector of I32.
  // Scattered: `places.place.address` is a vector.
  enum class Kind : uint8_t { Linear, Indexed, Scattered };

  Kind kind = Kind::Linear;
  Places places;
  int64_t strideBytes = 0;   // Linear
  Val spareIndex = nullptr;  // Indexed: a safe index for inactive lanes, unless theirs are safe too
  std::optional<int64_t>
      startBytes;                 // the lowest offset, if all that a lane touches fits in a spare place of the frame
  const Window* whole = nullptr;  // Indexed: an image, all of which may be read
  bool isOwn = false;             // no other thread uses this memory

  bool isUniform() const { return kind == Kind::Linear && strideBytes == 0; }

  LaneAddresses operator+(int64_t bytes) const {
    LaneAddresses moved = *this;
    moved.places.place.offsetBytes += bytes;
    return moved;
  }
};

// What one lane accesses: adjacent components of a type that is not Bool.
struct Row {
  ir::Type type = ir::Type::I32;
  uint32_t components = 1;

  uint32_t componentBytes() const { return ir::byteSize(type); }
  uint32_t bytes() const { return components * componentBytes(); }
};

// How many bytes loadLanes reads at each lane's address. `strideBytes` is given for linear addresses.
uint32_t reachBytes(Row row, std::optional<int64_t> strideBytes);

// Gives scalars for a uniform address.
std::vector<Val> loadLanes(Emitter& emitter, const LaneAddresses& addresses, Row row);
void storeLanes(Emitter& emitter, const LaneAddresses& addresses, std::span<const Val> components);
Val atomicLanes(Emitter& emitter, const LaneAddresses& addresses, const ir::Node* atomic);

// In near_loads.cpp. `otherwise` loads the same from addresses that turn out to be far apart.
bool mayLoadNearby(const Emitter& emitter, const LaneAddresses& addresses, Row row);
std::vector<Val> loadNearby(Emitter& emitter, const LaneAddresses& addresses, Row row,
                            const Emitter::Choice& otherwise);

// The addresses as a vector of I64.
Val addressVector(Emitter& emitter, const LaneAddresses& addresses);

// One place for each lane. Those of inactive lanes are harmless: the frame's member at `spareOffset`, if need be.
std::vector<Place> placesOfLanes(Emitter& emitter, const LaneAddresses& addresses, size_t spareOffset, bool writes);

}  // namespace scoria::compiler::codegen
