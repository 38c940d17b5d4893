// Bytes of a buffer as a command remembers them: by address, so that the buffer may be gone when the command runs.
#pragma once

#include <algorithm>
#include <cstdint>

#include "memory/device_address.hpp"

namespace scoria::icd {

struct BufferRange {
  memory::DeviceAddress buffer{};  // its start, or the address that the command was given
  uint64_t offsetBytes = 0;
  uint64_t sizeBytes = 0;

  memory::DeviceAddress address() const { return buffer + offsetBytes; }
  BufferRange part(uint64_t skippedBytes, uint64_t partBytes) const {
    return {buffer, offsetBytes + skippedBytes, partBytes};
  }

  // What is left after some bytes, which may be more than there are. Its offset saturates, so it never wraps round.
  BufferRange after(uint64_t bytes) const {
    return {buffer, offsetBytes + std::min(bytes, UINT64_MAX - offsetBytes), sizeBytes - std::min(bytes, sizeBytes)};
  }
};

// `Range` is one of the API's structures of an address and a size.
template <class Range>
BufferRange rangeAt(const Range& given) {
  return {memory::DeviceAddress{given.address}, 0, given.size};
}

}  // namespace scoria::icd
