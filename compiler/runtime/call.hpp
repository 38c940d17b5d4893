// What the runtime's handlers of ir::HostCall are given.
#pragma once

#include <cstdint>

#include "compiler/ir/function.hpp"
#include "compiler/options.hpp"
#include "compiler/routine.hpp"
#include "compiler/runtime/dispatch.hpp"

namespace scoria::compiler::runtime {

inline constexpr uint32_t kMaxCallOperands = 128;
inline constexpr uint32_t kMaxCallResults = 8;

inline Invocation invocationAt(const std::array<uint32_t, 3>& workgroup, const std::array<uint32_t, 3>& size,
                               uint32_t localIndex) {
  const uint32_t row = localIndex / size[0];
  return {workgroup, {localIndex % size[0], row % size[1], row / size[1]}};
}

struct Call {
  const ir::HostCall& what;
  LocationId location;
  const Dispatch& dispatch;
  const Options& options;
  uint32_t lanes;
  uint64_t laneMask;  // not zero
  const LaneSlot* arguments;
  LaneSlot* results;
  std::array<uint32_t, 3> workgroup;
  std::array<uint32_t, 3> workgroupSize;
  uint32_t firstLocalIndex;  // that of lane zero

  Invocation invocation(uint32_t lane) const { return invocationAt(workgroup, workgroupSize, firstLocalIndex + lane); }
};

void print(const Call& call);
void accessImage(const Call& call);

}  // namespace scoria::compiler::runtime
