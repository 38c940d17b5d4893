#include "compiler/image/texels/direct.hpp"

#include "compiler/image/texels/convert.hpp"

namespace scoria::compiler::image {
namespace {

Level namedLevel(const Operation& operation, const Operands& operands, const View& view) {
  return operation.lod == Operation::Lod::Explicit ? view.level(operands.lod) : view.firstLevel();
}

}  // namespace

bool suits(const Operation& operation, const Format& format) {
  if (format.planeCount() != 1 || (operation.shape == Shape::Buffer && format.isCompressed())) return false;
  switch (operation.kind) {
    case Operation::Kind::Write: return format.isWritable();
    case Operation::Kind::Atomic: return format.hasAtomics() && format.blockBytes == ir::byteSize(operation.type);
    default: return !operation.compares || !format.isInteger();
  }
}

Expr isInside(const Operation& operation, const Operands& operands, const View& view) {
  const bool hasLevel = operation.lod == Operation::Lod::Explicit;
  const Vector3 size = hasLevel ? view.size().ofLevel(operands.lod) : view.size().extent;
  Expr inside = ult(operands.position[0], size[0]);
  for (uint32_t i = 1; i < operation.dimensions(); ++i) inside = inside & ult(operands.position[i], size[i]);
  if (operation.isArrayed) inside = inside & ult(operands.layer, view.size().layerCount);
  if (hasLevel) inside = inside & ult(operands.lod, view.size().levelCount);
  if (operation.isMultisampled) inside = inside & ult(operands.sample, view.size().sampleCount);
  return inside;
}

Values asResults(const Operation& operation, const View& view, const Values& channels) {
  const Texel texel = expand(channels, view.state().swizzle);
  Values results;
  for (uint32_t i = 0; i < operation.resultCount(); ++i) results.push_back(reinterpret(texel[i], operation.type));
  return results;
}

Spot namedSpot(const Operation& operation, const Operands& operands, const View& view) {
  Expr layer = operation.isArrayed ? operands.layer : operands.position[0].like(0);
  if (operation.isMultisampled) layer = layer * view.size().sampleCount + operands.sample;
  return view.locate(namedLevel(operation, operands, view), operands.position, layer);
}

Values accessTexel(const Operation& operation, const Operands& operands, const View& view, ir::Access access) {
  const Expr x = operands.position[0];
  const Spot spot = namedSpot(operation, operands, view);
  if (operation.kind == Operation::Kind::Read) return asResults(operation, view, view.read({spot}, access)[0]);
  if (operation.kind == Operation::Kind::Atomic) {
    access.atomic = operation.atomic;
    return {
        x.like(x.builder().atomic(view.address(spot), operation.type, access, operands.texel[0], operands.texel[1]))};
  }
  Texel texel = operands.texel;
  for (Expr& component : texel) component = reinterpret(component, channelType(view.format()));
  view.write(spot, texel, access);
  return {};
}

Values missTexel(const Operation& operation, const View& view) {
  const Expr zero = reinterpret(view.size().levelCount.like(0), channelType(view.format()));
  return asResults(operation, view, Values(view.format().channelCount, zero));
}

}  // namespace scoria::compiler::image
