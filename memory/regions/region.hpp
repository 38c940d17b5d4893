// A part of a buffer that the program has called an allocation of its own.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "memory/resource.hpp"

namespace scoria::memory {

// For reports.
struct Region {
  DeviceAddress address{};
  uint64_t sizeBytes = 0;
  std::string name;
  std::optional<Moment> freed;
};

// For checks: a region, or what lies between two.
struct RegionBounds {
  enum class Kind : uint8_t { Untagged, Live, Freed };

  Kind kind = Kind::Untagged;
  uint64_t begin = 0;
  uint64_t end = UINT64_MAX;

  bool holds(DeviceAddress address, uint64_t sizeBytes) const {
    return raw(address) >= begin && raw(address) < end && sizeBytes <= end - raw(address);
  }
};

}  // namespace scoria::memory
