// The layout of the translation table, which compiled shaders read directly.
#pragma once

#include <atomic>
#include <cstdint>

namespace scoria::memory {

// No granule is shared by two buffers.
inline constexpr unsigned kGranuleShift = 24;
inline constexpr unsigned kAddressBits = 46;

// Readers index the table with min(address >> kGranuleShift, kTableEntries - 1). The last entry is always empty.
inline constexpr uint64_t kTableEntries = (uint64_t{1} << (kAddressBits - kGranuleShift)) + 1;

// An `end` that grants nothing, and tells compiled code to ask the runtime for the bounds around its address. A granule
// has it if its buffer has regions or is paged, or begins after the granule does.
inline constexpr uint64_t kDividedEnd = 1;

// The buffer that covers a granule. Readers take no lock: they load `end` first, and writers store it last.
// `hostOffset` and `begin` stay unchanged for as long as any work that saw a non-zero `end` is running.
struct alignas(32) TableEntry {
  std::atomic<uint64_t> end;         // one past the buffer's last address; zero when nothing is accessible
  std::atomic<uint64_t> hostOffset;  // host pointer minus device address, modulo 2^64
  std::atomic<uint64_t> begin;
  std::atomic<uint64_t> wholeEnd;  // `end` for readers that check `begin` and ignore regions, such as a debugger
};

}  // namespace scoria::memory
