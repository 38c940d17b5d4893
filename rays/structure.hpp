// Finds the acceleration structure at a device address, or says why there is none.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "memory/address_space.hpp"
#include "rays/census.hpp"
#include "rays/format.hpp"

namespace scoria::rays {

enum class Level : uint8_t { Top, Bottom, Either };

enum class Flaw : uint8_t {
  None,
  Unreachable,  // the address is in no live buffer
  NotBuilt,
  NotTopLevel,
  NotBottomLevel,
  Destroyed,  // the object, though not its memory
  Damaged,
  InFreedRegion,
};

// A clause for a report, such as "no acceleration structure has been built there". Empty for a flaw of the address.
std::string_view describe(Flaw flaw);

// Unless it has a flaw, all of the `header.sizeBytes()` bytes from `start` are accessible.
struct Structure {
  const std::byte* items() const { return start + sizeof(Header); }
  const std::byte* nodes() const { return start + header.nodesOffsetBytes(); }
  std::span<const std::byte> bytes() const { return {start, header.sizeBytes()}; }

  Header header;  // a copy, which nothing can overwrite
  const std::byte* start = nullptr;
  Flaw flaw = Flaw::Unreachable;
};

// The structure that these bytes begin with.
Structure openStructure(std::span<const std::byte> bytes, Level level);

// `census` may be null.
Structure openStructure(const memory::AddressSpace& space, const Census* census, memory::DeviceAddress address,
                        Level level);

template <class Byte>
Byte* leafAt(Byte* items, uint32_t first) {
  return items + first * itemBytes(Content::Triangles);
}

// The number of triangles in the leaf that begins with item `first`. Zero if there can be no such leaf.
inline uint32_t leafSizeAt(const std::byte* items, uint32_t triangleCount, uint32_t first) {
  if (first >= triangleCount) return 0;
  const uint32_t size = leafSizeOf(readOnce(leafAt(items, first)));
  return size <= triangleCount - first ? size : 0;
}

}  // namespace scoria::rays
