// Texel numbers stay floats until they are wrapped: vectors have no integer division, and floats do not overflow.
#include "compiler/image/sampling/footprint.hpp"

namespace scoria::compiler::image {
namespace {

// The half keeps the quotient clear of whole numbers, where rounding would matter.
Expr floorModulo(Expr whole, Expr period) { return whole - floor((whole + 0.5) * (1 / period)) * period; }

// Always inside the level, even for a NaN.
Expr wrapTexel(AddressMode mode, Expr texel, Expr size) {
  if (mode == AddressMode::Repeat) texel = floorModulo(texel, size);
  if (mode == AddressMode::MirrorClampToEdge) texel = max(texel, -1 - texel);
  if (mode == AddressMode::MirroredRepeat) {
    const Expr inPair = floorModulo(texel, size * 2);
    texel = min(inPair, size * 2 - 1 - inPair);
  }
  return toInteger(clamp(texel, 0, size - 1));
}

}  // namespace

SamplePoint samplePoint(const Operation& operation, const Operands& operands, const View& view) {
  const Expr layerCount = view.size().layerCount;
  SamplePoint point{.dimensions = operation.dimensions(), .position = operands.position, .layer = layerCount.like(0)};
  for (uint32_t i = 0; i < point.dimensions; ++i) {
    point.offset[i] = toFloat(operation.hasOffset ? operands.offset[i] : layerCount.like(0));
  }
  if (operation.isArrayed) {
    const uint32_t step = operation.isCube ? scoria::image::kCubeFaces : 1;
    point.layer = toInteger(clamp(roundEven(operands.layer), 0, toFloat(udiv(layerCount, step) - 1))) * step;
  }
  if (operation.isCube) point.position = faceCoordinates(point.face.emplace(operands.position), operands.position);
  return point;
}

Footprint footprint(const View& view, const SamplerState& sampler, const SamplePoint& point, const Level& level,
                    Filter filter) {
  Footprint result;
  Vector3 size;
  Vector3 nearer;
  for (uint32_t i = 0; i < point.dimensions; ++i) {
    size[i] = toFloat(level.size[i]);
    Expr texels = sampler.unnormalized != 0 ? point.position[i] : point.position[i] * size[i];
    if (filter == Filter::Linear) texels = texels - 0.5;
    const Expr whole = floor(texels);
    if (filter == Filter::Linear) result.weights.push_back(max(texels - whole, 0));
    nearer[i] = point.offset[i].value()->isConstant(0) ? whole : whole + point.offset[i];
  }

  const bool crossesEdges = point.face && sampler.seamless != 0 && filter == Filter::Linear;
  for (uint32_t number = 0; number < 1U << result.weights.size(); ++number) {
    Vector3 texel = nearer;
    for (uint32_t i = 0; i < point.dimensions; ++i) {
      if ((number >> i & 1) != 0) texel[i] = texel[i] + 1;
    }
    Expr& isBorder = result.isBorder.emplace_back(point.layer.like(point.layer.builder().boolean(false)));
    if (crossesEdges) {
      const CubeTexel found = acrossEdges(*point.face, texel[0], texel[1], size[0]);
      result.spots.push_back(view.locate(level, {found.column, found.row}, point.layer + found.face));
      result.isCubeCorner.push_back(found.isCorner);
      continue;
    }
    for (uint32_t i = 0; i < point.dimensions; ++i) {
      const AddressMode mode = sampler.addressModes[i];
      if (mode == AddressMode::ClampToBorder) isBorder = isBorder | (texel[i] < 0) | (texel[i] >= size[i]);
      texel[i] = wrapTexel(mode, texel[i], size[i]);
    }
    result.spots.push_back(view.locate(level, texel, point.face ? point.layer + point.face->index() : point.layer));
  }
  return result;
}

}  // namespace scoria::compiler::image
