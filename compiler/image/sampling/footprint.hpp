// The texels of one level that a filter combines, after the sampler's address modes.
#pragma once

#include <optional>

#include "compiler/image/sampling/cube.hpp"
#include "compiler/image/texels/view.hpp"

namespace scoria::compiler::image {

// Where a sample is taken, in every level.
struct SamplePoint {
  uint32_t dimensions = 0;
  Vector3 position;  // normalised, unless the sampler's are not
  Vector3 offset;    // F32 texels
  Expr layer;        // for a cube, that of its first face
  std::optional<CubeFace> face;
};

// One texel for a nearest filter. For a linear one, bit i of a texel's number says whether it is the farther on axis i.
struct Footprint {
  std::vector<Spot> spots;
  Values isBorder;
  Values isCubeCorner;  // empty where there can be none
  Values weights;       // of the farther texel, for each axis that is filtered
};

SamplePoint samplePoint(const Operation& operation, const Operands& operands, const View& view);

Footprint footprint(const View& view, const SamplerState& sampler, const SamplePoint& point, const Level& level,
                    Filter filter);

}  // namespace scoria::compiler::image
