// The array indices that an access hands to the runtime, and the words for one that is out of range.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "abi/frame.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

struct BadIndex {
  int32_t index = 0;
  uint32_t length = 0;
};

std::optional<BadIndex> findBadIndex(const Frame& frame, const Site& site, uint32_t lane);
std::string badIndexPhrase(ir::Op window, std::optional<BadIndex> bad);

}  // namespace scoria::runtime
