// The insides of an AddressSpace, for the files that implement it.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <set>

#include "memory/address_space.hpp"
#include "memory/allocation/heap_set.hpp"
#include "memory/coherence/host_copies.hpp"
#include "memory/history.hpp"
#include "memory/listing.hpp"
#include "memory/paging/paged_resources.hpp"
#include "memory/regions/regions.hpp"
#include "memory/translation/mappings.hpp"

namespace scoria::memory {

struct AddressSpace::State {
  struct Record {
    Resource resource;
    std::optional<Mappings::Handle> mapping;  // while the resource is Bound, or lives and is sparse
    Traits traits;
    bool isSparse = false;

    Extent extent() const { return {resource.address, resource.sizeBytes}; }
  };

  // Orders bound resources by where they lie in their memory.
  struct Placement {
    uint64_t memoryId = 0;
    uint64_t offsetBytes = 0;
    DeviceAddress address{};

    auto operator<=>(const Placement&) const = default;
  };

  void list(const Resource& resource) {
    if (listing) listing->update(resource);
  }
  void unbind(Record& record);
  void end(Record& record, Tenancy tenancy);
  void followPages(Record& record);  // of a sparse resource, after they have changed
  Mappings::List collect();
  Moment now() const { return {ticks.load(), std::chrono::steady_clock::now()}; }

  // These two are for callers that do not hold the lock.
  Stretch mappedAround(DeviceAddress address);
  std::span<std::byte> pagedBytesFrom(DeviceAddress address, uint64_t leastBytes, uint64_t mostBytes) const;

  Table table;
  std::atomic<uint64_t> ticks = 0;
  Regions regions;
  HostCopies hostCopies;

  std::mutex mutex;  // guards writes to the table, and all that follows
  HeapSet heaps;
  Mappings mappings{table};
  PagedResources paged{mappings};
  std::map<DeviceAddress, Record> records;  // of the buffers and images that exist
  std::set<Placement> placements;
  History history;
  std::optional<Listing> listing;
  WorkGuard* newestGuard = nullptr;
};

}  // namespace scoria::memory
