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

// A scissor can stand in for the sides of the viewport, if they lie between pixels. It cannot for points and lines,
// which reach beyond a side that clips them.
void Draw::setViewport(const Viewport& viewport) {
  const auto [near, far] = viewport.depthRange;
  vertex.viewportScale[2] = far - near;
  vertex.viewportOffset[2] = near;
  if (state.clampsDepth) fragment.depthRange = {std::fmin(near, far), std::fmax(near, far)};

  auto& start = vertex.guardBandStart;
  auto& end = vertex.guardBandEnd;
  bool usesScissor = cornerCount(assembly.topology()) == 3 && state.polygonMode == PolygonMode::Fill;
  for (size_t axis = 0; axis < 2; ++axis) {
    const float opposite = viewport.corner[axis] + viewport.size[axis];
    vertex.viewportScale[axis] = viewport.size[axis] / 2;
    vertex.viewportOffset[axis] = viewport.corner[axis] + viewport.size[axis] / 2;
    start[axis] = withinGuardBand(std::fmin(viewport.corner[axis], opposite));
    end[axis] = withinGuardBand(std::fmax(viewport.corner[axis], opposite));
    usesScissor = usesScissor && start[axis] == std::floor(start[axis]) && end[axis] == std::floor(end[axis]);
  }
  if (!usesScissor) return;
  state.scissor = state.scissor & Rect{static_cast<int32_t>(start[0]), static_cast<int32_t>(start[1]),
                                       static_cast<int32_t>(end[0]), static_cast<int32_t>(end[1])};
  start.fill(-kGuardBandMargin);
  end.fill(kMaxTargetSide + kGuardBandMargin);
}

}  // namespace scoria::raster
