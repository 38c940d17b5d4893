#include "rays/structure.hpp"

#include <atomic>

namespace scoria::rays {
namespace {

Flaw flawOf(const Header& header, uint64_t roomBytes, Level level) {
  if (header.signature != kSignature) return Flaw::NotBuilt;
  // With these bounds the size is below 2^39, and a traversal's budget fits in 31 bits.
  if (header.content > Content::Instances || header.itemCount > kMaxPrimitives || header.nodeCount > kMaxPrimitives ||
      header.sizeBytes() > roomBytes) {
    return Flaw::Damaged;
  }
  if (level == Level::Top && !header.isTopLevel()) return Flaw::NotTopLevel;
  return level == Level::Bottom && header.isTopLevel() ? Flaw::NotBottomLevel : Flaw::None;
}

}  // namespace

std::string_view describe(Flaw flaw) {
  switch (flaw) {
    case Flaw::NotBuilt: return "no acceleration structure has been built there, or it has been overwritten";
    case Flaw::NotTopLevel: return "the acceleration structure there is bottom-level, but must be top-level";
    case Flaw::NotBottomLevel: return "the acceleration structure there is top-level, but must be bottom-level";
    case Flaw::Destroyed: return "the acceleration structure there has been destroyed, though its buffer has not";
    case Flaw::Damaged: return "a part of the acceleration structure there has been overwritten";
    default: return {};
  }
}

Structure openStructure(std::span<const std::byte> bytes, Level level) {
  if (bytes.size() < sizeof(Header)) return {.flaw = bytes.empty() ? Flaw::Unreachable : Flaw::NotBuilt};
  const auto header = readAt<Header>(bytes.data());
  std::atomic_signal_fence(std::memory_order_seq_cst);  // from here on, only the copy may be read
  return {header, bytes.data(), flawOf(header, bytes.size(), level)};
}

Structure openStructure(const memory::AddressSpace& space, const Census* census, memory::DeviceAddress address,
                        Level level) {
  if (space.liesInFreedRegion(address, 1)) return {.flaw = Flaw::InFreedRegion};
  Structure structure = openStructure(space.bytesFrom(address), level);
  if (structure.flaw == Flaw::None && census != nullptr && !census->mayHave(address)) structure.flaw = Flaw::Destroyed;
  return structure;
}

}  // namespace scoria::rays
