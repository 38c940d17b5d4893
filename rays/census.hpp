// Tells traversals, without a lock, that an address belongs to no acceleration structure object.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "memory/device_address.hpp"

namespace scoria::rays {

// It counts objects by a hash of their addresses. So it may take a destroyed one for live, but never the reverse.
class Census {
 public:
  void add(memory::DeviceAddress address) { ++counts_[slotOf(address)]; }
  void remove(memory::DeviceAddress address) { --counts_[slotOf(address)]; }
  bool mayHave(memory::DeviceAddress address) const {
    return counts_[slotOf(address)].load(std::memory_order_relaxed) != 0;
  }

 private:
  static constexpr uint32_t kSlotBits = 16;
  static uint64_t slotOf(memory::DeviceAddress address) {
    constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
    return raw(address) * kOdd >> (64 - kSlotBits);
  }

  std::vector<std::atomic<uint32_t>> counts_ = std::vector<std::atomic<uint32_t>>(1 << kSlotBits);
};

}  // namespace scoria::rays
