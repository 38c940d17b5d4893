// The dependencies that one command asks for, as they are recorded.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "icd/ordering/masks.hpp"
#include "image/transfer.hpp"
#include "memory/device_address.hpp"

namespace scoria::icd::ordering {

// Bytes of a buffer or an image.
struct Extent {
  memory::DeviceAddress address{};
  image::Box rows;  // counted from there
};

struct Barrier {
  Use source;
  Use destination;
  uint32_t origin = 0;  // which of the command's origins its first scope is taken from
  bool isGlobal = true;
  std::vector<Extent> extents;  // otherwise: all that it makes available and visible
};

// A change of an image's layout, which reads and writes all of its bytes.
struct Transition {
  std::vector<Extent> extents;
  std::vector<uint32_t> barriers;  // it lies between the two scopes of each of these. There is at least one.
  bool isRemembered = true;        // otherwise it is checked, but later accesses are compared with what came before it

  // If the image also changes its owner. Both queues ask for the transition, and it happens on that of this family.
  std::optional<uint32_t> releasingFamily;
};

// They take effect together, so none is chained to another.
struct Barriers {
  std::string_view command;  // its API name
  std::vector<Barrier> barriers;
  std::vector<Transition> transitions;
};

// What an access has to do with the attachments of a render pass, within which some need no barrier.
enum class PassRole : uint8_t { None, Load, Draw, Input, Store, Transition };

}  // namespace scoria::icd::ordering
