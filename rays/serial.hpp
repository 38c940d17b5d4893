// The serialised form of a structure: the header that Vulkan defines, the addresses of its instances' objects, and then
// the structure's own bytes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "rays/structure.hpp"

namespace scoria::rays {

using Uuid = std::array<uint8_t, 16>;

struct SerialVersion {
  // Any build of the driver reads what another with the same kFormatVersion wrote.
  static SerialVersion of(const Uuid& driver);
  bool isCompatible() const { return format == of(driver).format; }

  Uuid driver{};
  Uuid format{};  // kSignature, and a check of `driver`
};

struct SerialHeader {
  static SerialHeader of(const Header& header, const Uuid& driver);

  // Whether the sizes are small enough to compute with, and agree.
  bool isConsistent() const;
  uint64_t structureOffsetBytes() const { return sizeof(SerialHeader) + addressCount * sizeof(uint64_t); }

  SerialVersion version;
  uint64_t serialBytes = 0;
  uint64_t structureBytes = 0;
  uint64_t addressCount = 0;
};

// `out` has room for `header.serialBytes`.
void serialize(const Structure& structure, const SerialHeader& header, std::byte* out);

// `header` is consistent, `in` has its `serialBytes`, and `out` has room for its `structureBytes`. Instances get the
// addresses that the program has left in the list. False, with nothing written, if the rest does not fit the header.
bool deserialize(const SerialHeader& header, const std::byte* in, std::byte* out);

}  // namespace scoria::rays
