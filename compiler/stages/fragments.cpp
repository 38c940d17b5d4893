#include "compiler/stages/fragments.hpp"

namespace scoria::compiler::stages {

using ir::Type;

image::Values TileTexel::load() const {
  const std::array types{ir::integerType(8 * format.wordBytes)};
  image::Values words;
  for (size_t i = 0; i < format.blockBytes / format.wordBytes; ++i) {
    const ir::Node* load = tile.builder().effect(ir::Op::LoadQuads, Type::Void, std::array{tile.value(), quads.value()},
                                                 offsetBytes + i * kPlaneBytes, {}, types);
    words.push_back(tile.like(load->results[0]));
  }
  return words;
}

void TileTexel::store(const image::Values& words, Expr condition) const {
  for (size_t i = 0; i < words.size(); ++i) {
    tile.builder().effect(ir::Op::StoreQuads, Type::Void,
                          std::array{tile.value(), words[i].value(), condition.value(), quads.value()},
                          offsetBytes + i * kPlaneBytes);
  }
}

Fragments::Fragments(ir::Builder& builder, uint32_t samples, const Linkage& linkage)
    : samples_(samples),
      linkage_(linkage),
      uniforms_(batchField(builder, Type::I64, offsetof(Batch, fragments.uniforms))),
      step_(batchField(builder, Type::I64, offsetof(Batch, fragments.steps)) +
            stepNumber(builder).zext(Type::I64) * sizeof(FragmentStep)) {
  const Expr first = peek(step_, Type::I32, offsetof(FragmentStep, firstQuad)).zext(Type::I64);
  quads_ = batchField(builder, Type::I64, offsetof(Batch, fragments.quads)) + first * sizeof(Quad);
  primitives_ = batchField(builder, Type::I64, offsetof(Batch, fragments.primitives)) + first * sizeof(void*);

  const Expr lane = laneNumber(builder);
  const Expr isUsed = lane < peek(step_, Type::I32, offsetof(FragmentStep, usedLanes));
  const auto ownWord = [&](Expr words) {
    const std::array operands{loadLanes(words, Type::I32).value(), udiv(lane, kQuadLanes).value()};
    return lane.like(builder.effect(ir::Op::Shuffle, Type::I32, operands));
  };
  const auto samplesOf = [&](Expr word) {
    image::Values flags;
    for (uint32_t sample = 0; sample < sampleCount(); ++sample)
      flags.push_back(isUsed & ne(word & (1U << kQuadLanes * sample) << urem(lane, kQuadLanes), 0));
    return flags;
  };
  quad_ = ownWord(quads_);
  coverage_ = survivors_ = samplesOf(quad_);
  if (sampleCount() == 1) return;
  coverage_ = samplesOf(
      ownWord(batchField(builder, Type::I64, offsetof(Batch, fragments.coverages)) + first * sizeof(uint32_t)));
}

Expr Fragments::ofPrimitive(Type type, size_t offsetBytes) const {
  return step_.like(step_.builder().pure(ir::Op::PeekQuads, type, {primitives_}, offsetBytes));
}

Expr Fragments::ofEveryPrimitive(Type type, size_t offsetBytes) const {
  return peek(peek(primitives_, Type::I64, 0), type, offsetBytes);
}

Expr Fragments::sampleNumber(uint32_t sample) const {
  return linkage_.shadesSamples ? sampleOfQuad(quad_) : step_.like(step_.builder().u32(sample));
}

TileTexel Fragments::texel(uint32_t attachment, const scoria::image::Format& format, uint32_t sample) const {
  return {format, batchField(step_.builder(), Type::I64, offsetof(Batch, fragments.tile)),
          planeOffset(attachment, 0) + size_t{sample} * kTilePixels * format.wordBytes, quads_};
}

Point Fragments::centre() const { return {real(0.5), real(0.5)}; }

Point Fragments::positionOfSample(Expr number) const {
  Point point = centre();
  for (uint32_t sample = 0; samples_ > 1 && sample < samples_; ++sample) {
    for (uint32_t axis = 0; axis < 2; ++axis)
      point[axis] = select(eq(number, sample), real(sampleEighths(samples_, sample)[axis] / 8.0), point[axis]);
  }
  return point;
}

// The centre of a pixel that is covered whole or not at all, and otherwise its first covered sample.
Point Fragments::centroid() const {
  if (sampleCount() == 1) return shadingPosition();
  const Expr none = sampleNumber(kMaxSamples);
  Expr first = none;
  Expr isWhole = coverage_[0];
  for (uint32_t sample = samples_; sample-- > 0;) {
    first = select(coverage_[sample], sample, first);
    isWhole = isWhole & coverage_[sample];
  }
  return positionOfSample(select(isWhole, none, first));
}

Expr Fragments::inFramebuffer(const Point& point, uint32_t axis) const {
  ir::Builder& builder = step_.builder();
  const Expr corner = batchField(builder, Type::I32, offsetof(Batch, fragments.corner) + axis * sizeof(uint32_t));
  return image::toFloat(pixelOfLane(quad_, laneNumber(builder), axis)) + (image::toFloat(corner) + point[axis]);
}

Expr Fragments::fromOrigin(const Point& point, uint32_t axis) const {
  return inFramebuffer(point, axis) - ofPrimitive(Type::F32, offsetof(Primitive, origin) + axis * sizeof(float));
}

Expr Fragments::evaluate(Plane plane, const Point& point) const {
  const auto term = [&](size_t planes) {
    return ofPrimitive(Type::F32, planes + static_cast<size_t>(plane) * sizeof(float));
  };
  const Expr atOrigin = term(offsetof(Primitive, atOrigin));
  const Expr perX = term(offsetof(Primitive, perX));
  const Expr perY = term(offsetof(Primitive, perY));
  const Expr x = fromOrigin(point, 0);
  const Expr y = fromOrigin(point, 1);
  if (plane != Plane::Depth) return fma(y, perY, fma(x, perX, atOrigin));

  // A depth must equal, to the bit, that of a draw which the rasteriser tested early.
  ir::Builder& builder = step_.builder();
  const bool wasExact = builder.exact();
  builder.setExact(true);
  const Expr inRow = atOrigin + y * perY;
  const Expr depth = inRow + x * perX;
  builder.setExact(wasExact);
  return depth;
}

// Weighting differences from the first vertex keeps a value exact where all three vertices agree on it.
Expr Fragments::interpolate(uint32_t varying, const Point& point, bool hasPerspective) const {
  const size_t offsetBytes = varyingOffset(linkage_, varying);
  Expr value = ofPrimitive(Type::F32, offsetBytes);
  for (const uint32_t corner : {1, 2}) {
    const Expr w = hasPerspective ? 1 / evaluate(Plane::InverseW, point)
                                  : ofPrimitive(Type::F32, offsetof(Primitive, vertexW) + (corner - 1) * sizeof(float));
    const Expr weight = evaluate(corner == 1 ? Plane::SecondWeightOverW : Plane::ThirdWeightOverW, point) * w;
    value = fma(weight, ofPrimitive(Type::F32, offsetBytes + corner * sizeof(float)), value);
  }
  return value;
}

}  // namespace scoria::compiler::stages
