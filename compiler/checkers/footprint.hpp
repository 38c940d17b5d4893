// Works out the Footprint of a group of accesses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "abi/footprint.hpp"

namespace scoria::compiler::checkers {

struct FootprintMember {
  int64_t offsetBytes = 0;  // from the first member
  uint32_t sizeBytes = 0;
  uint32_t siteStamp = 0;
};

// Returns where in `tables` it has put the footprint. There is none for accesses that are far apart, nor for stores
// that overlap.
std::optional<uint32_t> addFootprint(std::span<const FootprintMember> members, int64_t strideBytes, uint32_t lanes,
                                     bool stores, std::vector<std::byte>& tables);

}  // namespace scoria::compiler::checkers
