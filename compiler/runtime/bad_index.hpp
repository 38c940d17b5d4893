// The array indices that an access hands to the runtime, and the words for one that is out of range.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "compiler/runtime/frame.hpp"
#include "compiler/runtime/kernel.hpp"

namespace scoria::compiler::runtime {

// Where the I32 index for Site::arrayLengths[i] lies: the two share the slot that the `valid` flag would have had.
constexpr int64_t arrayIndexOffset(size_t i) {
  return slotOffset(kValidSlot) + static_cast<int64_t>(i * kMaxLanes * sizeof(uint32_t));
}

struct BadIndex {
  int32_t index = 0;
  uint32_t length = 0;
};

std::optional<BadIndex> findBadIndex(const Frame& frame, const Site& site, uint32_t lane);
std::string badIndexPhrase(ir::Op window, std::optional<BadIndex> bad);

}  // namespace scoria::compiler::runtime
