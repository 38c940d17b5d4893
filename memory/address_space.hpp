// One device's virtual address space: who owns each range, and which host bytes lie behind it.
// Every member may be called from any thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "host/function_ref.hpp"
#include "memory/backing.hpp"
#include "memory/device_address.hpp"
#include "memory/errors.hpp"
#include "memory/heaps.hpp"
#include "memory/regions/region.hpp"
#include "memory/resource.hpp"
#include "memory/stretch.hpp"
#include "memory/table_entry.hpp"

namespace scoria::memory {

class HostCopies;
struct RegionTag;

class AddressSpace {
 public:
  AddressSpace();  // throws OutOfMemory
  ~AddressSpace();
  AddressSpace(const AddressSpace&) = delete;
  AddressSpace& operator=(const AddressSpace&) = delete;

  // Gives a new object its range: at `requested`, unless that is zero. The Memory heaps ignore `sizeBytes`.
  // Given `awkwardBytes`, an address that is not requested has that alignment and no more, and the range lies across a
  // multiple of 4 GiB if it can. Throws OutOfMemory or AddressUnavailable, and then nothing has changed.
  DeviceAddress reserve(Heap heap, uint64_t sizeBytes, DeviceAddress requested = {}, uint64_t awkwardBytes = 0);

  // The object at `address` is destroyed.
  void release(DeviceAddress address) noexcept;

  // Makes the range that begins at `address` accessible. Throws BadBinding.
  void bind(DeviceAddress address, std::shared_ptr<Backing> backing, uint64_t offsetBytes);

  // In place of bind(): the range's pages will be bound one by one.
  void makeSparse(DeviceAddress address, Sparseness sparseness);

  // Bindings lie inside their resource and their memory. A resource that is gone is passed over. Throws OutOfMemory.
  void bindPages(DeviceAddress address, std::span<const PageBinding> bindings);

  // Pages have to be moved before they can be part of a resource that needs to be in one piece, and a write to them
  // meanwhile is lost. This does it ahead of bindPages(), while the program waits. Throws OutOfMemory.
  void preparePages(const PageBinding& binding);

  // The tag lies inside the buffer.
  void tagRegion(DeviceAddress buffer, const RegionTag& tag);

  // The memory is freed: the ranges bound to it stop being accessible.
  void unbindAll(const Backing& backing) noexcept;

  // Calls visit(address, sizeBytes) for each range that is bound to the memory. `visit` must not use this space.
  void forEachResourceIn(const Backing& backing, host::FunctionRef<void(DeviceAddress, uint64_t)> visit) const;

  // Names the range that begins at `address`, for reports.
  void setName(DeviceAddress address, std::string_view name);

  // For compiled code. It lacks deferred mappings, so a miss there is no fault until translate() has missed too.
  const TableEntry* table() const;

  // The host bytes, or null unless they lie wholly inside one live, bound range. It ignores regions. The bytes of a
  // sparse buffer must also lie in one run of pages, unless it needs to be in one piece.
  std::byte* translate(DeviceAddress address, uint64_t sizeBytes) const noexcept;

  // The host bytes from `address` to the end of its live, bound range. They have no data if there is no such range.
  std::span<std::byte> bytesFrom(DeviceAddress address) const noexcept;

  // For the resource whose granules hold `address`. Takes no lock, and nor do the next five unless it is divided.
  Traits traitsAt(DeviceAddress address) const noexcept;

  RegionBounds regionAround(DeviceAddress address) const noexcept;
  bool liesInFreedRegion(DeviceAddress address, uint64_t sizeBytes) const noexcept;

  // The longest stretch around `address`. A caller that uses its bytes tells their HostCopy, if they have one.
  Stretch stretchAt(DeviceAddress address) const noexcept;

  // Whether the range lies in the live resource that `base` is in, whatever its pages. Counting from a base keeps a
  // wild offset from landing in another resource.
  bool hasRange(DeviceAddress base, uint64_t offsetBytes, uint64_t sizeBytes) const noexcept;

  // Visits the parts of a range in order, up to the first that is Outside, and gives the worst of their kinds.
  Stretch::Kind forEachStretch(DeviceAddress address, uint64_t sizeBytes,
                               host::FunctionRef<void(const Stretch&)> visit) const;

  // Makes regionAround() quicker for addresses that are about to be asked for.
  void prefetchRegions(std::span<const uint64_t> addresses) const noexcept;

  HostCopies& hostCopies() const;

  // Held around work that uses table() or translate(). Memory that is freed meanwhile stays mapped until the guard
  // ends. It costs two uncontended locks. Do not hold it while waiting for the program.
  class WorkGuard {
   public:
    explicit WorkGuard(AddressSpace& space) noexcept;
    ~WorkGuard();
    WorkGuard(const WorkGuard&) = delete;
    WorkGuard& operator=(const WorkGuard&) = delete;

   private:
    friend class AddressSpace;
    AddressSpace& space_;
    uint64_t epoch_ = 0;
    WorkGuard* older_ = nullptr;
  };

  // Advances the count that dates the end of a resource, and returns it. The driver ticks once for each dispatch.
  uint64_t tick() noexcept;

  // The state of the resource that `address` is in, or just before or after. Takes no lock.
  Tenancy tenancy(DeviceAddress address) const noexcept;

  // The rest is for reports, and may take time in proportion to the number of resources.

  // The resource that tenancy() speaks of. Empty if there is none, or it was destroyed too long ago.
  std::optional<Resource> owner(DeviceAddress address) const;

  std::optional<Region> regionAt(DeviceAddress address) const;

  // The other live resource that has the byte at `offsetBytes` from the start of `resource` in their common memory:
  // what a GPU would have hit. If that byte is padding, the resource on the padding's far side.
  std::optional<Neighbour> neighbour(const Resource& resource, int64_t offsetBytes) const;

  // The live buffer byte that is mapped at a host pointer.
  std::optional<ResourceOffset> findByHostPointer(uint64_t pointer) const;

  // A live buffer byte whose address ends in these 32 bits.
  std::optional<ResourceOffset> findByLowBits(uint32_t lowBits) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace scoria::memory
