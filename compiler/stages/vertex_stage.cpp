#include "compiler/stages/vertex_stage.hpp"

#include "compiler/image/texels/convert.hpp"
#include "compiler/image/values.hpp"

namespace scoria::compiler::stages {

using ir::Type;

VertexStage::VertexStage(ir::Builder& builder, const VertexState& state, const Linkage& linkage, ir::Node* end)
    : builder_(builder),
      state_(state),
      linkage_(linkage),
      uniforms_(batchField(builder, Type::I64, offsetof(Batch, vertices.uniforms))),
      first_(stepNumber(builder) * linkage.lanes) {
  const Expr offset = first_.zext(Type::I64) * sizeof(uint32_t);
  index_ = loadLanes(batchField(builder, Type::I64, offsetof(Batch, vertices.indices)) + offset, Type::I32);
  instance_ = loadLanes(batchField(builder, Type::I64, offsetof(Batch, vertices.instances)) + offset, Type::I32, 0,
                        {.isMostlyUniform = true});
  builder.jumpIf(first_ + laneNumber(builder) >= batchField(builder, Type::I32, offsetof(Batch, vertices.count)), end);
}

Expr VertexStage::elementOf(const VertexAttribute& attribute) const {
  if (attribute.isPerInstance == 0) return index_;
  if (attribute.divisor == 1) return instance_;
  const Expr first = uniform(Type::I32, offsetof(VertexUniforms, baseInstance));
  return attribute.divisor == 0 ? first : first + udiv(instance_ - first, attribute.divisor);
}

image::Texel VertexStage::fetch(uint32_t location) const {
  constexpr auto kIdentity = image::ViewState{}.swizzle;
  const VertexAttribute& attribute = state_.attributes[location];
  const image::Format* format = scoria::image::findFormat(attribute.format);
  if (format == nullptr) return image::expand({first_.like(builder_.floating(Type::F32, 0))}, kIdentity);

  const auto bound = [&](size_t offsetBytes) {
    return uniform(Type::I64,
                   offsetof(VertexUniforms, bindings) + attribute.binding * sizeof(VertexBinding) + offsetBytes);
  };
  const Expr element = elementOf(attribute).sext(Type::I64);
  const Expr stride =
      state_.hasDynamicStrides != 0 ? bound(offsetof(VertexBinding, strideBytes)) : element.like(attribute.strideBytes);
  const ir::Address address{builder_.window(ir::Op::BufferWindow, {bound(offsetof(VertexBinding, buffer.address)),
                                                                   bound(offsetof(VertexBinding, buffer.rangeBytes))}),
                            element * stride + attribute.offsetBytes};
  image::Values words;
  for (ir::Value word :
       builder_.load(address, ir::integerType(8 * format->wordBytes), format->blockBytes / format->wordBytes,
                     {.readOnly = true, .isVertexFetch = true})) {
    words.push_back(element.like(word));
  }
  if (format->wordBytes == sizeof(uint64_t))
    return image::expand({words[0].zext(Type::I32), (words[0] >> 32).zext(Type::I32)}, kIdentity);
  return image::expand(image::decodeWords(*format, words), kIdentity);
}

Expr VertexStage::outcodeOf(const VertexOutputs& outputs, Expr isInGuardBand) const {
  const auto [x, y, z, w] = outputs.position;
  Expr outcode = select(isInGuardBand, first_.like(0), kBeyondGuardBand);
  const auto add = [&](Expr isBeyond, uint32_t bit) { outcode = outcode | select(isBeyond, first_.like(bit), 0); };
  add(x < -w, 1);
  add(x > w, 2);
  add(y < -w, 4);
  add(y > w, 8);
  add(z < 0, kBeyondNear);
  add(z > w, kBeyondFar);
  for (uint32_t i = 0; i < linkage_.clipDistances; ++i)
    add(outputs.slots[kClipSlot + i].asFloat() < 0, 1U << (kFirstClipBit + i));
  for (uint32_t i = 0; i < linkage_.cullDistances; ++i)
    add(outputs.slots[kCullSlot + i].asFloat() < 0, 1U << (kFirstCullBit + i));
  return outcode;
}

void VertexStage::write(const VertexOutputs& outputs) const {
  const Expr vertex =
      batchField(builder_, Type::I64, offsetof(Batch, vertices.rows)) + first_.zext(Type::I64) * sizeof(uint32_t);
  const auto put = [&](uint32_t row, Expr value) {
    storeAllLanes(vertex, row * kRowBytes, value.value() != nullptr ? value : first_.like(0));
  };
  const auto component = [&](size_t vector, uint32_t axis) {
    return uniform(Type::F32, vector + axis * sizeof(float));
  };

  const Expr inverseW = 1 / outputs.position[3];
  const auto inWindow = [&](uint32_t axis) {
    return fma(outputs.position[axis] * inverseW, component(offsetof(VertexUniforms, viewportScale), axis),
               component(offsetof(VertexUniforms, viewportOffset), axis));
  };
  Expr isInGuardBand = inverseW > 0;
  for (uint32_t axis = 0; axis < 2; ++axis) {
    const Expr pixels = inWindow(axis);
    isInGuardBand = isInGuardBand & (pixels >= component(offsetof(VertexUniforms, guardBandStart), axis)) &
                    (pixels <= component(offsetof(VertexUniforms, guardBandEnd), axis));
    put(kXRow + axis, image::toInteger(image::roundEven(pixels * kSubpixels)));
  }
  for (uint32_t axis = 0; axis < 4; ++axis) put(kPositionRow + axis, outputs.position[axis]);
  put(kDepthRow, inWindow(2));
  put(kInverseWRow, inverseW);
  put(kOutcodeRow, outcodeOf(outputs, isInGuardBand));
  put(kPointSizeRow, outputs.pointSize);
  if (linkage_.writesLayer) put(kLayerRow, outputs.layer);

  const Varyings& varyings = linkage_.varyings;
  for (uint32_t i = 0; i < varyings.count; ++i) put(kVaryingRow + i, outputs.slots[varyings.slots[i]]);
  for (uint32_t i = 0; i < linkage_.clipDistances; ++i)
    put(kVaryingRow + varyings.count + i, outputs.slots[kClipSlot + i]);
}

}  // namespace scoria::compiler::stages
