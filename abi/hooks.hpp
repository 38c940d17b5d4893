// The calls from compiled code to the checkers. Unlike the runtime's services they are frequent, so they are plain
// calls that save no registers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace scoria::inline abi {

struct Frame;

enum class Hook : uint8_t {
  BeginWorkgroup,  // `host` is where shared memory begins, and `hostOffset` how many bytes of it are unset
  OpenBarrier,
  Fence,
  CheckValue,  // after an access
  Logged,      // `host` is the LogEntry that has passed its limit
  Texels,      // after a call of an image routine; `host` is its ImageBinding
  Count,
};

// For an access, `host` is the address of lane zero and `hostOffset` is LaneAccesses::hostOffsets. Where the site has
// an index type or a base in a slot, kIndexSlot or kBaseSlot holds one of those for each lane instead.
using HookFunction = void (*)(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host,
                              uint64_t hostOffset) noexcept;
using Hooks = std::array<HookFunction, static_cast<size_t>(Hook::Count)>;

}  // namespace scoria::inline abi
