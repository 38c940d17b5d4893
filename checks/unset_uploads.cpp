#include "checks/unset_uploads.hpp"

#include <bit>
#include <cstring>

#include "image/unset_texels.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::checks {

void carryUnsetIntoImage(const image::Box& from, const std::byte* source, const image::Box& to, std::byte* destination,
                         uint64_t firstRow, uint64_t rowCount) {
  for (uint64_t row = firstRow; row < firstRow + rowCount; ++row) {
    const auto address = std::bit_cast<uint64_t>(source + from.rowOffsetBytes(row));
    std::byte* const copy = destination + to.rowOffsetBytes(row);
    uint32_t word = 0;
    for (uint64_t at = (0 - address) % sizeof word; at + sizeof word <= to.rowBytes; at += sizeof word) {
      std::memcpy(&word, copy + at, sizeof word);
      if (word == memory::unsetWord(address + at)) image::markUnset({copy + at, sizeof word});
    }
  }
}

}  // namespace scoria::checks
