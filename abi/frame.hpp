// The memory through which compiled code and the runtime talk. Compiled code reads it by offset.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "abi/access_log.hpp"
#include "abi/dispatch.hpp"
#include "abi/hooks.hpp"
#include "abi/image_binding.hpp"

namespace scoria::runtime {
struct Session;
}

namespace scoria::checks {
class Watcher;
}

namespace scoria::inline abi {

// One value for each lane, packed at its type's own size from the start of the slot. A Bool is 0 or ~0 in four bytes.
inline constexpr uint32_t kMaxLanes = 64;
struct alignas(64) LaneSlot {
  std::byte bytes[kMaxLanes * sizeof(uint64_t)];
};

inline constexpr uint32_t kMaxCallOperands = 128;
inline constexpr uint32_t kMaxCallResults = 8;

inline constexpr uint32_t kMinLanes = 4;
inline constexpr uint32_t kMaxSubgroups = kMaxWorkgroupInvocations / kMinLanes;
inline constexpr uint32_t kMisalignmentCounters = 64;

// Bytes after shared memory, a private array or a table that a wide access may touch on behalf of inactive lanes.
inline constexpr uint32_t kSlackBytes = 16 * kMaxLanes + 64;

// What an access puts in Frame::slots. A host call's operands start at slot zero.
inline constexpr uint32_t kIndexSlot = 0;
inline constexpr uint32_t kBaseSlot = 1;
inline constexpr uint32_t kRangeSlot = 2;
inline constexpr uint32_t kValidSlot = 3;
inline constexpr uint32_t kDataSlot = 4;
inline constexpr uint32_t kArgumentSlot = 8;  // of a routine, which has the slots before it for its own accesses
inline constexpr uint32_t kResultSlot = kMaxCallOperands;

// A call of the service with this site asks for the bounds around some addresses whose entries have kDividedEnd. Its
// lane mask is their count, and its base is the address of arrays of that many 64-bit numbers: the addresses, their
// descriptors' ranges or else zeros, and then the `end` and `hostOffset` to correct. A count of one has a `begin` too.
inline constexpr uint32_t kBoundsSite = 0;

// A workspace holds a Frame, then shared memory, private memory, and the values saved at barriers.
struct alignas(64) Frame {
  const Dispatch* dispatch;

  const void* service;  // see serviceEntry
  runtime::Session* session;
  Hooks hooks;

  // With the race check.
  AccessLog log;
  checks::Watcher* watcher;

  // A kernel runs the workgroups from firstGroup[0] up to groupEndX, in one row.
  std::array<uint32_t, 3> firstGroup;
  uint32_t groupEndX;
  uint32_t groupX;           // of a kernel that runs by rows: the global x of lane zero
  uint32_t firstLocalIndex;  // of the subgroup that is running

  // What the calls in progress add to a site's location, and to the number of loops around it.
  uint32_t locationShift;
  uint32_t loopsAroundCalls;

  uint64_t helperLanes;  // of a fragment shader

  // For a debugger.
  std::byte* debugRecords;
  uint32_t followedIndex;  // the local index of the invocation that it follows, if that is in this workgroup

  const void* batch;     // a graphics::Batch in a draw, or a RayCall
  Routine colorRoutine;  // of a fragment shader that leaves blending to one
  ImageBinding* imageBindings;
  uint64_t* lineCounts;  // for coverage: those of this call alone

  // Inactive lanes read `zeros` and write `discard`, where the CPU has no masked form of an access.
  alignas(64) std::array<std::byte, 64> zeros;
  std::array<std::byte, 64> discard;

  std::array<uint64_t, kMisalignmentCounters> misalignments;  // one for the first report, then one a lane
  std::array<uint32_t, kMaxSubgroups> barriers;               // where each subgroup waits: a site's number, or zero
  std::array<LaneSlot, kResultSlot + kMaxCallResults> slots;
};

constexpr int64_t slotOffset(uint32_t slot) {
  return static_cast<int64_t>(offsetof(Frame, slots) + slot * sizeof(LaneSlot));
}

// Where the I32 index for Site::arrayLengths[i] lies: the two share the slot that the `valid` flag would have had.
constexpr int64_t arrayIndexOffset(size_t i) {
  return slotOffset(kValidSlot) + static_cast<int64_t>(i * kMaxLanes * sizeof(uint32_t));
}

}  // namespace scoria::inline abi
