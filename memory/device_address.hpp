// The type of an address in a device's virtual space. It is never a host pointer.
#pragma once

#include <cstdint>

namespace scoria::memory {

enum class DeviceAddress : uint64_t {};

constexpr uint64_t raw(DeviceAddress address) { return static_cast<uint64_t>(address); }
constexpr DeviceAddress operator+(DeviceAddress address, uint64_t bytes) { return DeviceAddress{raw(address) + bytes}; }

}  // namespace scoria::memory
