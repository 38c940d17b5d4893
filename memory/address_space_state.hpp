// The insides of an AddressSpace, for the files that implement it.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <set>

#include "memory/address_space.hpp"
#include "memory/allocation/heap_set.hpp"
#include "memory/history.hpp"
#include "memory/listing.hpp"
#include "memory/translation/mappings.hpp"

namespace scoria::memory {

struct AddressSpace::State {
  struct Record {
    Resource resource;
    Mappings::Handle mapping;  // while the resource is Bound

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
  Mappings::List collect();

  Table table;
  std::atomic<uint64_t> ticks = 0;

  std::mutex mutex;  // guards writes to the table, and all that follows
  HeapSet heaps;
  Mappings mappings{table};
  std::map<DeviceAddress, Record> records;  // of the buffers and images that exist
  std::set<Placement> placements;
  History history;
  std::optional<Listing> listing;
  WorkGuard* newestGuard = nullptr;
};

}  // namespace scoria::memory
