// Where a descriptor lies in Dispatch::sets. A descriptor beyond its set's bytes reads as null, and its place is what
// lets a report tell the two apart.
#pragma once

#include <cstdint>

#include "abi/dispatch.hpp"

namespace scoria::inline abi {

// A place is a slot shifted left by this, plus a byte offset.
inline constexpr uint32_t kSlotShift = 56;
inline constexpr uint64_t kNoPlace = uint64_t{kDynamicSlot + 2} << kSlotShift;

// Stands in for the slot of a binding whose type is not what the shader declares. The offset is that type.
inline constexpr uint32_t kMismatchSlot = kDynamicSlot + 1;

// A buffer descriptor that reads as null or is of another type gives shaders its place, with this bit, as its address.
// No buffer is there.
inline constexpr uint64_t kNullDescriptorBit = uint64_t{1} << 63;

inline uint64_t offsetOfPlace(uint64_t place) { return place & ((uint64_t{1} << kSlotShift) - 1); }

// A forged descriptor may give any place.
inline SetView setOfPlace(const Dispatch& dispatch, uint64_t place) {
  const uint64_t slot = place >> kSlotShift;
  return slot < dispatch.sets.size() ? dispatch.sets[slot] : SetView{};
}

// Null unless the set has all of the descriptor's bytes.
inline const std::byte* findDescriptor(const Dispatch& dispatch, uint64_t place, uint32_t sizeBytes) {
  const SetView set = setOfPlace(dispatch, place);
  return offsetOfPlace(place) + sizeBytes <= set.sizeBytes ? set.data + offsetOfPlace(place) : nullptr;
}

}  // namespace scoria::inline abi
