// What the runtime's handlers of ir::HostCall are given.
#pragma once

#include <cstdint>

#include "compiler/ir/function.hpp"
#include "runtime/routine.hpp"
#include "abi/dispatch.hpp"
#include "runtime/lanes.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

struct Call {
  const ir::HostCall& what;
  LocationId location;
  const Dispatch& dispatch;
  const Options& options;
  uint32_t lanes;
  uint64_t laneMask;  // not zero
  const LaneSlot* arguments;
  LaneSlot* results;
  Lanes running;

  Invocation invocation(uint32_t lane) const { return running.invocation(lane); }
  uint64_t withoutHelpers(uint64_t some) const { return some & ~running.helpers; }
};

void print(const Call& call);
void accessImage(const Call& call);

}  // namespace scoria::runtime
