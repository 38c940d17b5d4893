// How the runtime reaches the `race` and `uninit` checks, which are built on top of it.
#pragma once

#include "runtime/lane_accesses.hpp"

namespace scoria::runtime {

struct Checkers {
  Hooks hooks;  // for compiled code

  // Before and after accesses that the runtime makes itself.
  void (*checkOrder)(const LaneAccesses& accesses, uint64_t lanes);
  void (*checkValues)(const LaneAccesses& accesses) noexcept;

  // Before each batch of a vertex or fragment shader.
  void (*enterStage)(const Dispatch& dispatch, Stage stage, const Kernel& kernel);
};

}  // namespace scoria::runtime
