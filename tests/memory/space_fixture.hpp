// An address space, and short ways to put buffers in it.
#pragma once

#include <gtest/gtest.h>

#include <memory>

#include "memory/address_space.hpp"

namespace scoria::memory {

inline constexpr uint64_t kMiB = uint64_t{1} << 20;
inline constexpr uint64_t kGiB = uint64_t{1} << 30;

inline DeviceAddress operator-(DeviceAddress address, uint64_t bytes) { return DeviceAddress{raw(address) - bytes}; }

inline uint64_t asInteger(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

class Space : public testing::Test {
 protected:
  DeviceAddress place(std::string_view name, uint64_t offsetBytes, uint64_t sizeBytes, Heap heap = Heap::Buffers) {
    const DeviceAddress address = space.reserve(heap, sizeBytes);
    space.setName(address, name);
    space.bind(address, memory, offsetBytes);
    return address;
  }

  AddressSpace space;
  std::shared_ptr<Backing> memory = std::make_shared<Backing>(kMiB);
};

}  // namespace scoria::memory
