// The calls from compiled code to the checkers. Unlike the runtime's services they are frequent, so they are plain
// calls that save no registers.
#pragma once

#include <array>
#include <cstdint>

#include "abi/dispatch.hpp"
#include "memory/shadow/cell_shape.hpp"

namespace scoria::inline abi {

struct Frame;

// Where the lanes' accesses lie.
enum class Pattern : uint8_t {
  Any,
  Row,        // all lanes are active, and their elements are adjacent. The site has a footprint.
  Footprint,  // all lanes are active, and the site has one for itself and its followers
  Listed,     // in kIndexSlot. An atomic must be one that writes, and releases nothing.
  Uniform,    // a load from one address
  Count,
};

enum class Hook : uint8_t {
  BeginWorkgroup,
  OpenBarrier,
  Fence,
  CheckValue,  // after an access
  FirstOrder,  // before one: see orderHook
  Count = FirstOrder + 3 * static_cast<int>(Pattern::Count),
};

constexpr Hook orderHook(AccessKind kind, Pattern pattern) {
  return static_cast<Hook>(static_cast<int>(Hook::FirstOrder) +
                           static_cast<int>(kind) * static_cast<int>(Pattern::Count) + static_cast<int>(pattern));
}

// What the quick steps of the race check need of a site. It travels in a register.
struct AccessForm {
  uint32_t siteStamp = 0;   // a stamp with no time and no invocation
  memory::CellShape shape;  // that of a page in which a Row, or a Uniform element, is one cell
  uint8_t sizeBytes = 0;
  bool isShared = false;
};

// For an access, `host` is the address of lane zero and `hostOffset` is LaneAccesses::hostOffsets. Where the site has
// an index type or a base in a slot, kIndexSlot or kBaseSlot holds one of those for each lane instead.
// For a workgroup, `host` is where shared memory begins, and `hostOffset` how many bytes of it are unset.
using HookFunction = void (*)(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host, uint64_t hostOffset,
                              AccessForm form) noexcept;
using Hooks = std::array<HookFunction, static_cast<size_t>(Hook::Count)>;

}  // namespace scoria::inline abi
