#include "raster/draw.hpp"

#include <cmath>

namespace scoria::raster {
namespace {

// No edge, even of a wide line, then spans more than 2^23 subpixels, which keeps a tile's edge functions in 32 bits.
constexpr float kGuardBandMargin = 8192 - kMaxPointSize;

float withinGuardBand(float pixels) {
  return std::fmin(std::fmax(pixels, -kGuardBandMargin), kMaxTargetSide + kGuardBandMargin);
}

}  // namespace

// Nothing is drawn outside the viewport. That alone is enough to clip filled triangles, if its sides lie between
// pixels. Points and lines are clipped before they are widened.
void Draw::setViewport(const Viewport& viewport) {
  const auto [near, far] = viewport.depthRange;
  vertex.viewportScale[2] = far - near;
  vertex.viewportOffset[2] = near;
  if (state.clampsDepth) fragment.depthRange = {std::fmin(near, far), std::fmax(near, far)};

  auto& start = vertex.guardBandStart;
  auto& end = vertex.guardBandEnd;
  bool scissorSuffices = fillsTriangles();
  for (size_t axis = 0; axis < 2; ++axis) {
    const float opposite = viewport.corner[axis] + viewport.size[axis];
    vertex.viewportScale[axis] = viewport.size[axis] / 2;
    vertex.viewportOffset[axis] = viewport.corner[axis] + viewport.size[axis] / 2;
    start[axis] = withinGuardBand(std::fmin(viewport.corner[axis], opposite));
    end[axis] = withinGuardBand(std::fmax(viewport.corner[axis], opposite));
    scissorSuffices = scissorSuffices && start[axis] == std::floor(start[axis]) && end[axis] == std::floor(end[axis]);
  }
  const auto down = [](float pixels) { return static_cast<int32_t>(std::floor(pixels)); };
  state.scissor = state.scissor & Rect{down(start[0]), down(start[1]), -down(-end[0]), -down(-end[1])};
  if (!scissorSuffices) return;
  start.fill(-kGuardBandMargin);
  end.fill(kMaxTargetSide + kGuardBandMargin);
}

}  // namespace scoria::raster
