#include "compiler/stages/fragments.hpp"

namespace scoria::compiler::stages {

using ir::Type;

image::Values TileTexel::load() const {
  image::Values words;
  for (uint32_t at = 0; at < format.blockBytes; at += format.wordBytes) {
    words.push_back(loadLanes(address, ir::integerType(8 * format.wordBytes), size_t{at} * kTilePixels));
  }
  return words;
}

void TileTexel::store(const image::Values& words, Expr condition) const {
  for (size_t i = 0; i < words.size(); ++i)
    storeLanes(address, i * format.wordBytes * kTilePixels, words[i], condition);
}

Fragments::Fragments(ir::Builder& builder, uint32_t samples, const Linkage& linkage)
    : samples_(samples),
      shadesSamples_(linkage.shadesSamples),
      uniforms_(batchField(builder, Type::I64, offsetof(Batch, fragments.uniforms))),
      step_(batchField(builder, Type::I64, offsetof(Batch, fragments.steps)) +
            stepNumber(builder).zext(Type::I64) * sizeof(FragmentStep)),
      primitive_(peek(step_, Type::I64, offsetof(FragmentStep, primitive))) {
  const Type maskType = linkage.lanes > 32 ? Type::I64 : Type::I32;
  const Expr ownBit = 1 << laneNumber(builder).zext(maskType);
  for (uint32_t sample = 0; sample < sampleCount(); ++sample) {
    coverage_.push_back(
        eq(ownBit & peek(step_, maskType, offsetof(FragmentStep, coverage) + sample * sizeof(uint64_t)), ownBit));
  }
}

Expr Fragments::sampleNumber(uint32_t sample) const {
  return shadesSamples_ ? peek(step_, Type::I32, offsetof(FragmentStep, sample))
                        : step_.like(step_.builder().u32(sample));
}

TileTexel Fragments::texel(uint32_t attachment, const scoria::image::Format& format, uint32_t sample) const {
  const Expr offset = peek(step_, Type::I32, offsetof(FragmentStep, pixel)) * format.wordBytes +
                      sampleNumber(sample) * (format.blockBytes * kTilePixels);
  return {format, batchField(step_.builder(), Type::I64, offsetof(Batch, fragments.tile)) + offset.zext(Type::I64) +
                      attachmentOffset(attachment)};
}

Point Fragments::centre() const { return {real(0.5), real(0.5)}; }

Point Fragments::positionOfSample(Expr number) const {
  Point point = centre();
  for (uint32_t sample = 0; samples_ > 1 && sample < samples_; ++sample) {
    for (uint32_t axis = 0; axis < 2; ++axis)
      point[axis] = select(eq(number, sample), real(kSampleEighths[sample][axis] / 8.0), point[axis]);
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
  const Expr inStep = image::toFloat(mortonColumn(laneNumber(step_.builder()) >> axis));
  return peek(step_, Type::F32, offsetof(FragmentStep, corner) + axis * sizeof(float)) + (inStep + point[axis]);
}

Expr Fragments::fromOrigin(const Point& point, uint32_t axis) const {
  return inFramebuffer(point, axis) - ofPrimitive(Type::F32, offsetof(Primitive, origin) + axis * sizeof(float));
}

Expr Fragments::evaluate(Plane plane, const Point& point) const {
  const auto term = [&](size_t planes) {
    return ofPrimitive(Type::F32, planes + static_cast<size_t>(plane) * sizeof(float));
  };
  const Expr alongX = fma(fromOrigin(point, 0), term(offsetof(Primitive, perX)), term(offsetof(Primitive, atOrigin)));
  return fma(fromOrigin(point, 1), term(offsetof(Primitive, perY)), alongX);
}

Expr Fragments::ofVertex(uint32_t corner, Type type, uint32_t row) const {
  return peek(ofPrimitive(Type::I64, offsetof(Primitive, vertices) + corner * sizeof(void*)), type,
              size_t{row} * kRowBytes);
}

// Weighting differences from the first vertex keeps a value exact where all three vertices agree on it.
Expr Fragments::interpolate(uint32_t row, const Point& point, bool hasPerspective) const {
  const Expr first = ofVertex(0, Type::F32, row);
  Expr value = first;
  for (const uint32_t corner : {1, 2}) {
    const Expr w =
        hasPerspective ? 1 / evaluate(Plane::InverseW, point) : ofVertex(corner, Type::F32, kPositionRow + 3);
    const Expr weight = evaluate(corner == 1 ? Plane::SecondWeightOverW : Plane::ThirdWeightOverW, point) * w;
    value = fma(weight, ofVertex(corner, Type::F32, row) - first, value);
  }
  return value;
}

}  // namespace scoria::compiler::stages
