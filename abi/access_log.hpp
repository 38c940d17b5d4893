// How compiled code tells the race check of its accesses: it appends an entry to its thread's log, with no call. The
// check reads the log when the workgroup ends, or when the log is full.
#pragma once

#include <cstddef>
#include <cstdint>

#include "abi/dispatch.hpp"
#include "abi/memory_use.hpp"

namespace scoria::inline abi {

enum class Act : uint8_t { Load, AtomicLoad, Store, Atomic };

// What the race check tells accesses apart by. The keys of a shader are in the order of its code.
class AccessKey {
 public:
  static constexpr uint32_t kBits = 29;

  constexpr AccessKey() = default;
  constexpr AccessKey(LocationId location, MemoryUse use, Act act)
      : bits_((static_cast<uint32_t>(location) << 5 | static_cast<uint32_t>(use) << 2 | static_cast<uint32_t>(act)) %
              (1U << kBits)) {}

  constexpr uint32_t bits() const { return bits_; }
  constexpr LocationId location() const { return LocationId{bits_ >> 5}; }
  constexpr MemoryUse use() const { return static_cast<MemoryUse>(bits_ >> 2 & 7); }
  constexpr Act act() const { return static_cast<Act>(bits_ & 3); }
  constexpr bool writes() const { return act() >= Act::Store; }
  constexpr bool isAtomic() const { return (bits_ & 1) != 0; }
  constexpr AccessKind kind() const {
    return isAtomic() ? AccessKind::Atomic : writes() ? AccessKind::Store : AccessKind::Load;
  }

  // Whether two such accesses to one byte need an order.
  constexpr bool conflictsWith(AccessKey other) const {
    return (writes() || other.writes()) && !(isAtomic() && other.isAtomic());
  }

  constexpr auto operator<=>(const AccessKey&) const = default;

 private:
  uint32_t bits_ = 0;
};

// What is known of an entry at compile time.
struct AccessForm {
  static constexpr uint8_t kShared = 1;
  static constexpr uint8_t kListed = 2;    // the entry is followed by an address for each of the kernel's lanes
  static constexpr uint8_t kMarker = 4;    // it is no access, but a fence or a barrier
  static constexpr uint8_t kOverlaps = 8;  // the check's own note: other accesses of the workgroup may touch its bytes

  AccessKey key;
  int16_t strideBytes = 0;  // from lane to lane, unless they are listed
  uint8_t sizeBytes = 0;    // of one lane, which may stand for several adjacent accesses of one instruction
  uint8_t flags = 0;
};

// The accesses of a vector of invocations. A plain store ends with the bytes of each of the kernel's lanes in turn.
struct LogEntry {
  static constexpr uint32_t lengthOf(AccessForm form, uint32_t lanes) {
    return valuesOffsetOf(form, lanes) + (form.key.act() == Act::Store ? (form.sizeBytes * lanes + 7) / 8 * 8 : 0);
  }
  static constexpr uint32_t valuesOffsetOf(AccessForm form, uint32_t lanes) {
    return sizeof(LogEntry) + ((form.flags & AccessForm::kListed) != 0 ? lanes * sizeof(uint64_t) : 0);
  }

  uint32_t site;
  uint16_t lengthBytes;
  uint16_t firstLocal;  // the local index of lane zero
  AccessForm form;
  uint64_t lanes;        // not zero
  uint64_t host;         // the address of lane zero, unless they are listed
  uint64_t hostOffset;   // a host address less this is an offset in shared memory, or lane zero's device address
  uint64_t silentLanes;  // of a store, after Hook::Logged: those that are known to leave memory as it is
};

// An entry may begin anywhere up to `end`. Hook::Logged follows one that ends beyond its limit, before the access is
// made.
struct AccessLog {
  std::byte* next;
  const std::byte* end;
  const std::byte* endForStores;
};

}  // namespace scoria::inline abi
