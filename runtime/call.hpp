// What the runtime's handlers of ir::HostCall are given.
#pragma once

#include <cstdint>

#include "abi/dispatch.hpp"
#include "compiler/ir/function.hpp"
#include "runtime/lanes.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

struct Call {
  const ir::HostCall& what;
  LocationId location;
  const Dispatch& dispatch;

  uint64_t laneMask;  // not zero
  const LaneSlot* arguments;
  Lanes running;

  Invocation invocation(uint32_t lane) const { return running.invocation(lane); }
  uint64_t withoutHelpers(uint64_t some) const { return some & ~running.helpers; }
};

void print(const Call& call);

}  // namespace scoria::runtime
