#include "runtime/lanes.hpp"

#include <bit>

#include "runtime/services.hpp"

namespace scoria::runtime {

Lanes Lanes::of(const Frame& frame) {
  const Stage stage = frame.session->options.stage;
  return {.workgroup = {frame.groupX, frame.firstGroup[1], frame.firstGroup[2]},
          .workgroupSize = frame.session->kernel.layout.workgroupSize,
          .firstLocalIndex = frame.firstLocalIndex,
          .helpers = frame.helperLanes,
          .runsByRows = frame.session->options.runsByRows,
          .stage = stage,
          .batch = isDrawStage(stage) ? static_cast<const graphics::Batch*>(frame.batch) : nullptr,
          .rays = isRayStage(stage) ? static_cast<const RayCall*>(frame.batch) : nullptr};
}

Invocation Lanes::invocation(uint32_t lane) const {
  if (runsByRows) {
    const uint32_t x = workgroup[0] + lane;
    return invocationAt({x / workgroupSize[0], workgroup[1], workgroup[2]}, workgroupSize,
                        firstLocalIndex + x % workgroupSize[0]);
  }
  if (stage == Stage::Compute) return invocationAt(workgroup, workgroupSize, firstLocalIndex + lane);
  if (rays != nullptr) {
    const auto ofHit = [&](RayInput which) { return isHitStage(stage) ? rays->input(which)[lane] : 0; };
    return {{rays->launchIds[0][lane], rays->launchIds[1][lane], rays->launchIds[2][lane]},
            {ofHit(RayInput::Primitive), ofHit(RayInput::Geometry), ofHit(RayInput::Instance)},
            stage};
  }
  if (stage == Stage::Vertex) {
    const uint32_t vertex = workgroup[0] * workgroupSize[0] + lane;
    return {{batch->vertices.indices[vertex], batch->vertices.instances[vertex], batch->view}, {}, stage};
  }
  const graphics::FragmentWork& work = batch->fragments;
  const uint32_t index = work.steps[workgroup[0]].firstQuad + lane / graphics::kQuadLanes;
  const graphics::Quad quad = work.quads[index];
  const auto pixel = [&](uint32_t axis) { return work.corner[axis] + graphics::pixelOfLane(quad, lane, axis); };
  return {{pixel(0), pixel(1), batch->view},
          {graphics::sampleOfQuad(quad), work.primitives[index]->number, work.primitives[index]->instance},
          stage};
}

bool Lanes::hasInvocation(uint32_t lane) const {
  if (rays != nullptr) return (rays->laneMask >> lane & 1) != 0;
  if (stage == Stage::Vertex) return workgroup[0] * workgroupSize[0] + lane < batch->vertices.count;
  constexpr graphics::Quad kFirstPixel = 0x1111;
  const auto [firstQuad, usedLanes] = batch->fragments.steps[workgroup[0]];
  const graphics::Quad quad = batch->fragments.quads[firstQuad + lane / graphics::kQuadLanes];
  return lane < usedLanes && (quad & kFirstPixel << lane % graphics::kQuadLanes) != 0;
}

uint32_t Lanes::first(uint64_t laneMask) const {
  auto best = static_cast<uint32_t>(std::countr_zero(laneMask));
  for (uint64_t rest = laneMask & (laneMask - 1); stage != Stage::Compute && rest != 0; rest &= rest - 1) {
    if (comesBefore(invocation(std::countr_zero(rest)), invocation(best))) best = std::countr_zero(rest);
  }
  return best;
}

}  // namespace scoria::runtime
