// The regions of all of a device's buffers, by device address. Any thread may use it.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "memory/regions/region.hpp"
#include "memory/span_map.hpp"
#include "memory/striped_lock.hpp"

namespace scoria::memory {

// Ranges are not empty. Each change takes amortised O(log n) time.
class Regions {
 public:
  // A live region that the range overlaps is forgotten whole: its allocator has been reset, or has moved on.
  void allocate(Range range, std::string_view name);
  // The range may cover several regions, part of one, or none.
  void free(Range range, Moment moment);
  // The buffer is destroyed.
  void forget(Range buffer) noexcept;

  RegionBounds boundsAround(DeviceAddress address) const;
  void prefetch(std::span<const uint64_t> addresses) const;
  std::optional<Region> at(DeviceAddress address) const;

 private:
  struct Entry {
    std::shared_ptr<const Region> region;  // as it was tagged, which may be more than is left of it
    bool isFreed = false;
  };

  StripedLock lock_;
  SpanMap<Entry> entries_;
};

}  // namespace scoria::memory
