#include "memory/regions/tag.hpp"

#include <array>
#include <cstring>
#include <string>

namespace scoria::memory {

RegionTag parseRegionTag(uint64_t tagName, std::span<const std::byte> bytes, uint64_t bufferBytes) {
  std::array<uint64_t, 2> numbers{};
  if (bytes.size() < sizeof numbers) {
    throw BadRegionTag("its tagSize is " + std::to_string(bytes.size()) +
                       ", but it must begin with a 64-bit offset and a 64-bit size");
  }
  std::memcpy(numbers.data(), bytes.data(), sizeof numbers);
  const auto [offsetBytes, sizeBytes] = numbers;
  if (offsetBytes > bufferBytes || sizeBytes > bufferBytes - offsetBytes) {
    throw BadRegionTag(std::to_string(sizeBytes) + " bytes at offset " + std::to_string(offsetBytes) +
                       " are not inside the buffer, which has " + std::to_string(bufferBytes));
  }
  const std::span<const std::byte> rest = bytes.subspan(sizeof numbers);
  const std::string_view name(reinterpret_cast<const char*>(rest.data()), rest.size());
  return {tagName == kRegionFreedTag, offsetBytes, sizeBytes, name.substr(0, name.find('\0'))};
}

}  // namespace scoria::memory
