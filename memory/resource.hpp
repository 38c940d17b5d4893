// What the address space can tell a fault report about a buffer or an image, live or destroyed.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "memory/device_address.hpp"

namespace scoria::memory {

enum class Tenancy : uint8_t {
  None,         // nothing ever had the address
  Unbound,      // created, but never given memory
  Bound,        // accessible
  MemoryFreed,  // the object exists, but its memory does not
  Destroyed,
};

// What sets a live resource apart from the ordinary.
struct Traits {
  bool hasRegions = false;
  bool isPaged = false;  // it is sparse, or its memory is not coherent: AddressSpace::stretchAt finds its bytes

  bool isDivided() const { return hasRegions || isPaged; }
};

struct Moment {
  uint64_t tick = 0;  // see AddressSpace::tick
  std::chrono::steady_clock::time_point time;
};

struct Resource {
  DeviceAddress address{};
  uint64_t sizeBytes = 0;
  std::string name;
  Tenancy tenancy = Tenancy::Unbound;
  uint64_t memoryId = 0;  // zero if it was never bound; never reused
  uint64_t memoryOffsetBytes = 0;
  Moment ended;  // when it became MemoryFreed or Destroyed
};

// A byte in or around a resource.
struct ResourceOffset {
  Resource resource;
  int64_t offsetBytes = 0;
};

struct Neighbour {
  ResourceOffset place;
  bool adjacent = false;  // nothing else is bound between the two
};

}  // namespace scoria::memory
