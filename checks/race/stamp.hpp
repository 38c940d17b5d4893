// How an access is written into a thread's shadow memory.
//
// A thread runs one workgroup after another, so a single count serves as its time. That advances at each workgroup,
// barrier and fence. The time of an access therefore tells its workgroup, and which barriers came before it.
#pragma once

#include <cstdint>

#include "abi/dispatch.hpp"
#include "memory/shadow/shadow_memory.hpp"

namespace scoria::checks {

// From the top: the time, the number of the site, whether it is atomic, and the local index of the invocation.
using memory::Stamp;

// A stamp with nothing but its time. It is above every stamp of an earlier time, and above none of its own.
using Time = Stamp;

inline constexpr Stamp kAtomicBit = kMaxWorkgroupInvocations;
inline constexpr Stamp kLocalMask = kAtomicBit - 1;
inline constexpr uint32_t kSiteShift = 11;
inline constexpr Time kTick = Time{1} << 28;
static_assert(2 * kAtomicBit == 1 << kSiteShift);

// A site whose number does not fit becomes the site zero, which has no location.
constexpr Stamp makeStamp(Time time, uint64_t site, bool atomic, uint32_t local) {
  return time | (site << kSiteShift < kTick ? site << kSiteShift : 0) | (atomic ? kAtomicBit : 0) | local;
}

constexpr uint32_t siteNumberOf(Stamp stamp) { return stamp % kTick >> kSiteShift; }
constexpr uint32_t localIndexOf(Stamp stamp) { return stamp & kLocalMask; }
constexpr bool isAtomic(Stamp stamp) { return (stamp & kAtomicBit) != 0; }

}  // namespace scoria::checks
