// Bytes of a buffer as a command remembers them: by address, so that the buffer may be gone when the command runs.
#pragma once

#include <cstdint>

#include "memory/device_address.hpp"

namespace scoria::icd {

struct BufferRange {
  memory::DeviceAddress buffer{};
  uint64_t offsetBytes = 0;
  uint64_t sizeBytes = 0;

  memory::DeviceAddress address() const { return buffer + offsetBytes; }
};

}  // namespace scoria::icd
