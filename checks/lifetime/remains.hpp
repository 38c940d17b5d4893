// What the `lifetime` check is told of an object that the program has destroyed.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "memory/backing.hpp"
#include "memory/device_address.hpp"

namespace scoria::checks {

struct Remains {
  // An acceleration structure is not judged, since only its buffer is marked, and others may share that.
  enum class Kind : uint8_t { Resource, Memory, ViewOrSampler, Structure };

  Kind kind = Kind::Resource;
  std::string_view command;                  // the API name of the call, which lasts for ever
  memory::DeviceAddress address{};           // of the buffer, image or structure that it is, or that it views
  uint64_t sizeBytes = 0;                    // of a buffer or an image
  uint32_t serial = 0;                       // of a view or a sampler
  std::shared_ptr<memory::Backing> backing;  // of memory
  bool canLinger = true;                     // false if the program may take its addresses or pages back at once
};

}  // namespace scoria::checks
