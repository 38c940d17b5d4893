#include "runtime/bad_index.hpp"

#include <cstring>

namespace scoria::runtime {
namespace {

const char* arrayIn(ir::Op window) {
  switch (window) {
    case ir::Op::SharedWindow: return "a shared array";
    case ir::Op::PrivateWindow: return "a local array";
    case ir::Op::TableWindow: return "a constant array";
    case ir::Op::PushWindow: return "a push-constant array";
    case ir::Op::SetWindow: return "an inline uniform block";
    case ir::Op::PointerWindow: return "a buffer's array";
    default: return "an array of descriptors";
  }
}

}  // namespace

std::optional<BadIndex> findBadIndex(const Frame& frame, const Site& site, uint32_t lane) {
  for (size_t i = 0; i < site.arrayLengths.size() && site.arrayLengths[i] != 0; ++i) {
    uint32_t index = 0;
    std::memcpy(&index, reinterpret_cast<const std::byte*>(&frame) + arrayIndexOffset(i) + lane * sizeof index,
                sizeof index);
    if (index >= site.arrayLengths[i]) return BadIndex{static_cast<int32_t>(index), site.arrayLengths[i]};
  }
  return std::nullopt;
}

std::string badIndexPhrase(ir::Op window, std::optional<BadIndex> bad) {
  if (!bad) return std::string("the index is outside ") + arrayIn(window);
  return "index " + std::to_string(bad->index) + " is outside " + arrayIn(window) + " of length " +
         std::to_string(bad->length);
}

}  // namespace scoria::runtime
