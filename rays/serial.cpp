#include "rays/serial.hpp"

#include <bit>
#include <cstring>

namespace scoria::rays {
namespace {

uint64_t addressCountOf(const Header& header) { return header.isTopLevel() ? header.itemCount : 0; }
uint64_t listedAddressOffset(uint64_t slot) { return sizeof(SerialHeader) + slot * sizeof(uint64_t); }
uint64_t instanceAddressOffset(uint64_t slot) {
  return sizeof(Header) + slot * sizeof(Instance) + offsetof(Instance, traits.object);
}

}  // namespace

SerialVersion SerialVersion::of(const Uuid& driver) {
  const auto [first, second] = std::bit_cast<std::array<uint64_t, 2>>(driver);
  return {driver, std::bit_cast<Uuid>(std::array<uint64_t, 2>{kSignature, first * 3 + second})};
}

SerialHeader SerialHeader::of(const Header& header, const Uuid& driver) {
  SerialHeader serial{SerialVersion::of(driver), 0, header.sizeBytes(), addressCountOf(header)};
  serial.serialBytes = serial.structureOffsetBytes() + serial.structureBytes;
  return serial;
}

bool SerialHeader::isConsistent() const {
  return addressCount <= kMaxPrimitives && structureBytes >= sizeof(Header) && structureBytes < serialBytes &&
         serialBytes - structureBytes == structureOffsetBytes();
}

void serialize(const Structure& structure, const SerialHeader& header, std::byte* out) {
  std::memmove(out + header.structureOffsetBytes(), structure.start, header.structureBytes);
  writeAt(out, header);
  for (uint64_t slot = 0; slot < header.addressCount; ++slot) {
    writeAt(out + listedAddressOffset(slot), readAt<uint64_t>(structure.start + instanceAddressOffset(slot)));
  }
}

bool deserialize(const SerialHeader& header, const std::byte* in, std::byte* out) {
  const Structure stored = openStructure({in + header.structureOffsetBytes(), header.structureBytes}, Level::Either);
  if (stored.flaw != Flaw::None || stored.header.sizeBytes() != header.structureBytes ||
      addressCountOf(stored.header) != header.addressCount) {
    return false;
  }
  std::memmove(out, stored.start, header.structureBytes);
  for (uint64_t slot = 0; slot < header.addressCount; ++slot) {
    writeAt(out + instanceAddressOffset(slot), readAt<uint64_t>(in + listedAddressOffset(slot)));
  }
  return true;
}

}  // namespace scoria::rays
