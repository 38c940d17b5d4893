// The heaps of one address space, in bytes and addresses, with a reason for every refusal.
#pragma once

#include <cstdint>
#include <vector>

#include "memory/allocation/range_allocator.hpp"
#include "memory/heaps.hpp"

namespace scoria::memory {

class HeapSet {
 public:
  HeapSet();

  // See AddressSpace::reserve.
  DeviceAddress take(Heap heap, uint64_t sizeBytes, DeviceAddress requested, uint64_t awkwardBytes = 0);
  void giveBack(Heap heap, DeviceAddress address, uint64_t sizeBytes) noexcept;

 private:
  DeviceAddress takeAwkward(Heap heap, uint64_t sizeBytes, uint64_t alignmentBytes);

  std::vector<RangeAllocator> allocators_;  // by Heap
};

}  // namespace scoria::memory
