// The heaps of a device's virtual space. Traces store these addresses, so the bounds are a stored format.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "memory/device_address.hpp"
#include "memory/table_entry.hpp"

namespace scoria::memory {

// Only the Replay heaps grant requested addresses, so ordinary objects never take one that a trace needs.
enum class Heap : uint8_t { Buffers, ReplayBuffers, Images, ReplayImages, Memory, ReplayMemory };

inline constexpr uint64_t kGranuleBytes = uint64_t{1} << kGranuleShift;

// A buffer that does not begin where its granule does still begins at a multiple of this.
inline constexpr uint64_t kLeastAlignmentBytes = 64;

// At least this many inaccessible bytes follow every buffer and image.
inline constexpr uint64_t kGapBytes = kGranuleBytes / 2;

struct HeapLayout {
  uint64_t begin = 0;
  uint64_t end = 0;
  uint64_t unitBytes = 0;  // no two objects share one
  bool replayable = false;
  bool accessible = false;  // false for memory objects, whose addresses only identify them
};

inline constexpr std::array<HeapLayout, 6> kHeaps{{
    {0x0100'0000'0000, 0x2000'0000'0000, kGranuleBytes, false, true},
    {0x2000'0000'0000, 0x3400'0000'0000, kGranuleBytes, true, true},
    {0x3400'0000'0000, 0x3c00'0000'0000, kGranuleBytes, false, true},
    {0x3c00'0000'0000, 0x3f00'0000'0000, kGranuleBytes, true, true},
    {0x3f00'0000'0000, 0x3f80'0000'0000, 4096, false, false},
    {0x3f80'0000'0000, 0x4000'0000'0000, 4096, true, false},
}};

constexpr const HeapLayout& layoutOf(Heap heap) { return kHeaps[static_cast<size_t>(heap)]; }

constexpr std::optional<Heap> heapOf(DeviceAddress address) {
  for (size_t i = 0; i < kHeaps.size(); ++i) {
    if (raw(address) >= kHeaps[i].begin && raw(address) < kHeaps[i].end) return static_cast<Heap>(i);
  }
  return std::nullopt;
}

constexpr bool isImageAddress(DeviceAddress address) {
  return heapOf(address) == Heap::Images || heapOf(address) == Heap::ReplayImages;
}

// How many granules a buffer or an image takes, with its gap. `sizeBytes` is less than 2^63.
constexpr uint64_t granulesFor(uint64_t sizeBytes, DeviceAddress address = {}) {
  return (raw(address) % kGranuleBytes + sizeBytes + kGapBytes + kGranuleBytes - 1) / kGranuleBytes;
}

}  // namespace scoria::memory
