// How a command tells the `lifetime` check what it has used: by writing its step into the mark of each object.
#pragma once

#include <atomic>
#include <cstdint>

#include "memory/device_address.hpp"
#include "memory/table_entry.hpp"

namespace scoria::inline abi {

// A view's or a sampler's descriptor holds a serial below this. Zero is that of one which is not followed.
inline constexpr uint32_t kSerials = 1U << 20;

// A queue has a mark for each granule of addresses, and then one for each serial.
inline constexpr uint64_t kMarks = memory::kTableEntries + kSerials;
constexpr uint64_t markOf(memory::DeviceAddress address) {
  return (raw(address) >> memory::kGranuleShift) & (memory::kTableEntries - 2);
}
constexpr uint64_t markOfSerial(uint32_t serial) { return memory::kTableEntries + serial % kSerials; }

// With the check off, its pointers are null and its functions do nothing. Compiled code reads it by offset.
struct Uses {
  // `address` is inside a live buffer or image.
  void note(memory::DeviceAddress address) const { raise(markOf(address)); }

  // False if the view or sampler is gone.
  bool noteSerial(uint32_t serial) const {
    if (marks == nullptr || serial == 0 || serial >= kSerials) return true;
    if (!liveSerials[serial].load(std::memory_order_relaxed)) return false;
    raise(markOfSerial(serial));
    return true;
  }

  // Reading first keeps the threads of a command from fighting over the cache line.
  void raise(uint64_t mark) const {
    if (marks != nullptr && marks[mark].load(std::memory_order_relaxed) < step) {
      marks[mark].store(step, std::memory_order_relaxed);
    }
  }

  std::atomic<uint64_t>* marks = nullptr;
  uint64_t step = 0;  // grows with each command of the queue
  const std::atomic<bool>* liveSerials = nullptr;
};

}  // namespace scoria::inline abi
