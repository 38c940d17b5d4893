// The calls from compiled code to the checkers. Unlike the runtime's services they are frequent, so they are plain
// calls that save no registers.
#pragma once

#include <array>
#include <cstdint>

#include "compiler/options.hpp"

namespace scoria::compiler::runtime {
struct Frame;
}

namespace scoria::compiler::checkers {

enum class Hook : uint8_t {
  BeginWorkgroup,
  OpenBarrier,
  Fence,
  CheckOrder,  // before an access
  CheckValue,  // after one
  Count,
};

// For an access, `host` is the address of lane zero and `hostOffset` is LaneAccesses::hostOffsets. Where the site has
// an index type or a base in a slot, kIndexSlot or kBaseSlot holds one of those for each lane instead.
// For a workgroup, `host` is where shared memory begins, and `hostOffset` how many bytes of it are unset.
using HookFunction = void (*)(runtime::Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host,
                              uint64_t hostOffset) noexcept;
using Hooks = std::array<HookFunction, static_cast<size_t>(Hook::Count)>;

Hooks hooksFor(CpuLevel cpu);

}  // namespace scoria::compiler::checkers
