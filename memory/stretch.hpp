// What lies behind a range of addresses, for resources whose bytes the translation table cannot give.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "memory/resource.hpp"

namespace scoria::memory {

class Backing;
class HostCopy;

// Addresses that all lead to the same thing.
struct Stretch {
  // From best to worst.
  enum class Kind : uint8_t {
    Bytes,
    Zeros,    // unbound pages of a resource that may have them: loads give zero, and stores are dropped
    Unbound,  // the same of a resource that may not
    Freed,    // pages whose memory was freed while they were bound
    Outside,  // no live resource
  };

  Kind kind = Kind::Outside;
  uint64_t begin = 0;
  uint64_t end = 0;
  uint64_t resourceEnd = 0;
  uint64_t hostOffset = 0;       // of Bytes: host pointer minus device address, modulo 2^64
  HostCopy* hostCopy = nullptr;  // of Bytes, unless they are coherent
  Moment freed;

  bool holds(DeviceAddress address, uint64_t sizeBytes) const {
    return raw(address) >= begin && raw(address) < end && sizeBytes <= end - raw(address);
  }
  std::byte* hostAt(DeviceAddress address) const { return reinterpret_cast<std::byte*>(raw(address) + hostOffset); }
  std::span<std::byte> bytes() const { return {hostAt(DeviceAddress{begin}), end - begin}; }
};

// How a sparse resource may be bound.
struct Sparseness {
  bool mayHaveHoles = false;
  bool needsOnePiece = false;  // some of its users take one host pointer for all of it
};

// Pages of a sparse resource get other memory, or none.
struct PageBinding {
  uint64_t offsetBytes = 0;
  uint64_t sizeBytes = 0;
  bool hasMemory = false;
  std::weak_ptr<Backing> memory;  // the program may free it before the binding is made
  uint64_t memoryOffsetBytes = 0;
};

}  // namespace scoria::memory
