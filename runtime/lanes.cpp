#include "runtime/lanes.hpp"

#include <algorithm>

#include "runtime/services.hpp"

namespace scoria::runtime {

Lanes Lanes::of(const Frame& frame) {
  const Stage stage = frame.session->options.stage;
  return {.workgroup = {frame.groupX, frame.firstGroup[1], frame.firstGroup[2]},
          .workgroupSize = frame.session->kernel.layout.workgroupSize,
          .firstLocalIndex = frame.firstLocalIndex,
          .helpers = frame.helperLanes,
          .stage = stage,
          .batch = stage == Stage::Compute ? nullptr : static_cast<const graphics::Batch*>(frame.batch)};
}

Invocation Lanes::invocation(uint32_t lane) const {
  if (stage == Stage::Compute) return invocationAt(workgroup, workgroupSize, firstLocalIndex + lane);
  if (stage == Stage::Vertex) {
    const uint32_t vertex = workgroup[0] * workgroupSize[0] + lane;
    return {{batch->vertices.indices[vertex], batch->vertices.instances[vertex], batch->view}, {}, stage};
  }
  const graphics::FragmentStep& step = batch->fragments.steps[workgroup[0]];
  const auto pixel = [&](uint32_t axis) {
    return static_cast<uint32_t>(step.corner[axis]) + graphics::mortonColumn(lane >> axis);
  };
  return {{pixel(0), pixel(1), batch->view}, {step.sample, step.primitive->number, step.primitive->instance}, stage};
}

bool Lanes::hasInvocation(uint32_t lane) const {
  if (stage == Stage::Vertex) return workgroup[0] * workgroupSize[0] + lane < batch->vertices.count;
  return std::ranges::any_of(batch->fragments.steps[workgroup[0]].coverage,
                             [&](uint64_t lanes) { return (lanes >> lane & 1) != 0; });
}

}  // namespace scoria::runtime
