#include "runtime/ray_pipeline/trace.hpp"

#include <bit>

#include "runtime/ray_pipeline/shader_stack.hpp"

namespace scoria::runtime {

// The tile doubles along x and y in turn, and along z only once it covers both.
Tiling::Tiling(const std::array<uint32_t, 3>& launchSize, uint32_t lanes) : launchSize_(launchSize), lanes_(lanes) {
  const auto hasRoom = [&](size_t axis) { return 1U << sizeShifts_[axis] < launchSize[axis]; };
  for (int doubling = 0; doubling < std::countr_zero(lanes); ++doubling) {
    const bool widens = hasRoom(0) && (sizeShifts_[0] <= sizeShifts_[1] || !hasRoom(1));
    ++sizeShifts_[widens ? 0 : hasRoom(1) ? 1 : 2];
  }
  for (size_t axis = 0; axis < 3; ++axis)
    counts_[axis] = launchSize[axis] == 0 ? 0 : ((launchSize[axis] - 1) >> sizeShifts_[axis]) + 1;
}

uint64_t Tiling::placeLanes(uint64_t tile, std::array<LaneWords, 3>& ids) const {
  uint64_t inside = ~uint64_t{0} >> (kMaxLanes - lanes_);
  uint32_t laneShift = 0;
  for (size_t axis = 0; axis < 3; ++axis) {
    const uint32_t corner = static_cast<uint32_t>(tile % counts_[axis]) << sizeShifts_[axis];
    const uint32_t last = (1U << sizeShifts_[axis]) - 1;
    for (uint32_t lane = 0; lane < lanes_; ++lane) ids[axis][lane] = corner + (lane >> laneShift & last);
    for (uint32_t lane = 0; corner + last >= launchSize_[axis] && lane < lanes_; ++lane) {
      if (ids[axis][lane] >= launchSize_[axis]) inside &= ~(uint64_t{1} << lane);
    }
    tile /= counts_[axis];
    laneShift += sizeShifts_[axis];
  }
  return inside;
}

void Trace::run(const Dispatch& dispatch, Workspace& workspace, uint64_t first, uint64_t count) const {
  ShaderStack stack(*this, dispatch, workspace);
  for (uint64_t tile = first; tile < first + count && dispatch.stop->load(std::memory_order_relaxed) == 0; ++tile)
    stack.launch(tile);
}

}  // namespace scoria::runtime
