// The flat tables that readers consult without a lock. They are committed lazily, and one thread at a time writes.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "memory/allocation/range_set.hpp"
#include "memory/backing.hpp"
#include "memory/device_address.hpp"
#include "memory/resource.hpp"
#include "memory/stretch.hpp"
#include "memory/table_entry.hpp"

namespace scoria::memory {

struct Extent {
  DeviceAddress address{};
  uint64_t sizeBytes = 0;

  Range range() const { return {raw(address), raw(address) + sizeBytes}; }
};

// A range's entries go from clear to published, to withdrawn, and to clear again once no reader can be using them.
class Table {
 public:
  static constexpr size_t kSparePages = 512;

  Table();

  const TableEntry* entries() const { return entries_; }
  // The whole range that `address` is in or at the end of.
  Stretch around(DeviceAddress address) const;

  bool isClear(Extent extent) const;
  // `host` may be null if the range is divided.
  void publish(Extent extent, const std::byte* host, bool isDivided);
  void divide(Extent extent);
  void withdraw(Extent extent);
  void clear(Extent extent);

  // Covers the extent's gap too.
  void setTenancy(Extent extent, Tenancy tenancy, Traits traits = {});
  Traits traitsAt(DeviceAddress address) const;
  // The granule, of those around `address`, whose tenant is to blame for it.
  std::optional<uint64_t> blamedGranule(DeviceAddress address) const;
  Tenancy tenancyOf(uint64_t granule) const;

 private:
  void noteCleared(uint64_t page);

  Backing entryPages_;
  Backing tenancyPages_;
  TableEntry* entries_;
  std::atomic<uint8_t>* tenancies_;                   // with the traits in their high bits
  std::array<uint64_t, kSparePages> clearedPages_{};  // a ring
  size_t lastCleared_ = 0;
};

}  // namespace scoria::memory
