// Reads the object tags through which a program tells of its regions. include/scoria/regions.h writes them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string_view>

namespace scoria::memory {

inline constexpr uint64_t kRegionAllocatedTag = 0x53434f5249410001;
inline constexpr uint64_t kRegionFreedTag = 0x53434f5249410002;

struct RegionTag {
  bool frees = false;
  uint64_t offsetBytes = 0;
  uint64_t sizeBytes = 0;
  std::string_view name;  // in the tag's own bytes
};

// `what()` says what is wrong with the tag.
class BadRegionTag : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// `tagName` is one of the two above. The result lies inside the buffer. Throws BadRegionTag.
RegionTag parseRegionTag(uint64_t tagName, std::span<const std::byte> bytes, uint64_t bufferBytes);

}  // namespace scoria::memory
