#include "compiler/image/sampling/sample.hpp"

#include <cstddef>

#include "compiler/image/sampling/footprint.hpp"
#include "compiler/image/texels/convert.hpp"
#include "compiler/image/texels/direct.hpp"
#include "compiler/maths/elementary.hpp"

namespace scoria::compiler::image {
namespace {

using scoria::image::CompareOp;
using scoria::image::Reduction;

Expr passesComparison(CompareOp op, Expr reference, Expr depth) {
  switch (op) {
    case CompareOp::Less: return reference < depth;
    case CompareOp::Equal: return eq(reference, depth);
    case CompareOp::LessOrEqual: return reference <= depth;
    case CompareOp::Greater: return reference > depth;
    case CompareOp::NotEqual: return ne(reference, depth);
    case CompareOp::GreaterOrEqual: return reference >= depth;
    default: return depth.like(depth.builder().boolean(op == CompareOp::Always));
  }
}

// Brings a value from outside the image into the range of a normalised format.
Expr clampToFormat(const Format& format, Expr value) {
  if (format.numeric == Numeric::Snorm) return clamp(value, -1, 1);
  return format.numeric == Numeric::Unorm || format.numeric == Numeric::Srgb ? clamp(value, 0, 1) : value;
}

// The missing texel at a cube's corner is the average of the three that meet there.
void averageCubeCorner(std::vector<Values>& texels, const Values& isCorner) {
  for (size_t channel = 0; channel < texels[0].size(); ++channel) {
    Expr sum = texels[0][channel].like(0);
    for (size_t i = 0; i < texels.size(); ++i) sum = sum + select(isCorner[i], 0, texels[i][channel]);
    for (size_t i = 0; i < texels.size(); ++i) texels[i][channel] = select(isCorner[i], sum / 3, texels[i][channel]);
  }
}

class Sampling {
 public:
  Sampling(const Operation& operation, const Operands& operands, const View& view, const SamplerState& sampler,
           const FieldReader& readSampler)
      : operation_(operation),
        operands_(operands),
        view_(view),
        sampler_(sampler),
        readSampler_(readSampler),
        point_(samplePoint(operation, operands, view)) {}

  Values gather() const {
    const std::vector<Values> texels = read(footprint(view_, sampler_, point_, view_.firstLevel(), Filter::Linear));
    Values results;
    for (const size_t number : {2, 3, 1, 0}) {
      results.push_back(asResults(operation_, view_, texels[number])[operation_.gatheredComponent]);
    }
    return results;
  }

  Values sample() const { return asResults(operation_, view_, filterLevels()); }

 private:
  Expr samplerFloat(size_t offsetBytes) const { return readSampler_(ir::Type::F32, offsetBytes); }

  Expr gradientLod() const {
    Expr longestSquared = point_.position[0].like(0);
    for (const Vector3& given : operands_.gradients) {
      const Vector3 gradient = point_.face ? faceGradient(*point_.face, operands_.position, given) : given;
      Expr squared = longestSquared.like(0);
      for (uint32_t i = 0; i < point_.dimensions; ++i) {
        const Expr texels = gradient[i] * toFloat(view_.size().extent[i]);
        squared = fma(texels, texels, squared);
      }
      longestSquared = max(squared, longestSquared);
    }
    return maths::log2(clamp(longestSquared, 0x1p-126, 0x1p126)) * 0.5;
  }

  // With Lod::Zero this is the same in every lane, and so are the level and the filter.
  Expr levelOfDetail() const {
    Expr lod = samplerFloat(offsetof(SamplerDescriptor, lodBias));
    if (operation_.lod == Operation::Lod::Explicit) lod = lod + operands_.lod;
    if (operation_.lod == Operation::Lod::Gradients) lod = lod + gradientLod();
    Expr least = samplerFloat(offsetof(SamplerDescriptor, minLod));
    if (operation_.hasMinLod) least = max(operands_.minLod, least);
    return clamp(lod, least, samplerFloat(offsetof(SamplerDescriptor, maxLod)));
  }

  Values filterLevels() const {
    if (view_.state().mipmapped == 0 && sampler_.magFilter == sampler_.minFilter) {
      return filter(view_.firstLevel(), sampler_.magFilter);
    }
    const Expr lod = levelOfDetail();
    if (sampler_.magFilter == sampler_.minFilter) return minify(lod);
    return branch(
        lod <= 0, [&] { return filter(view_.firstLevel(), sampler_.magFilter); }, [&] { return minify(lod); });
  }

  Values minify(Expr lod) const {
    const auto filterLevel = [&](Expr index) { return filter(view_.level(toInteger(index)), sampler_.minFilter); };
    const Expr depth = clamp(lod, 0, toFloat(view_.size().levelCount - 1));
    if (sampler_.mipFilter == Filter::Nearest) return filterLevel((depth - 0.5).apply(ir::Op::Ceil));
    const Expr finer = floor(depth);
    Values first = filterLevel(finer);
    return branch(
        depth > finer, [&] { return reduce(first, filterLevel(finer + 1), depth - finer); }, [&] { return first; });
  }

  Values filter(const Level& level, Filter kind) const {
    const Footprint print = footprint(view_, sampler_, point_, level, kind);
    std::vector<Values> texels = read(print);
    for (const Expr weight : print.weights) {
      for (size_t i = 0; i < texels.size() / 2; ++i) texels[i] = reduce(texels[2 * i], texels[2 * i + 1], weight);
      texels.resize(texels.size() / 2);
    }
    return texels[0];
  }

  // A texel whose weight is zero takes no part in a minimum or maximum.
  Values reduce(Values nearer, const Values& farther, Expr weight) const {
    for (size_t i = 0; i < nearer.size(); ++i) {
      const Expr a = nearer[i];
      const Expr b = farther[i];
      nearer[i] = sampler_.reduction == Reduction::WeightedAverage
                      ? lerp(a, b, weight)
                      : select(weight > 0, sampler_.reduction == Reduction::Min ? min(a, b) : max(a, b), a);
    }
    return nearer;
  }

  Expr border(size_t channel) const {
    const Expr bits = readSampler_(ir::Type::I32, offsetof(SamplerDescriptor, border) + channel * sizeof(uint32_t));
    return clampToFormat(view_.format(), reinterpret(bits, channelType(view_.format())));
  }

  std::vector<Values> read(const Footprint& print) const {
    std::vector<Values> texels = view_.read(print.spots, {.readOnly = true});
    for (size_t i = 0; i < texels.size(); ++i) {
      Values& texel = texels[i];
      for (size_t channel = 0; channel < texel.size(); ++channel) {
        texel[channel] = select(print.isBorder[i], border(channel), texel[channel]);
      }
      if (!operation_.compares) continue;
      const Expr reference = clampToFormat(view_.format(), operands_.reference);
      texel = {select(passesComparison(sampler_.compareOp, reference, texel[0]), reference.like(1), 0)};
    }
    if (!print.isCubeCorner.empty() && !view_.format().isInteger()) averageCubeCorner(texels, print.isCubeCorner);
    return texels;
  }

  const Operation& operation_;
  const Operands& operands_;
  const View& view_;
  const SamplerState& sampler_;
  const FieldReader& readSampler_;
  SamplePoint point_;
};

}  // namespace

Values sample(const Operation& operation, const Operands& operands, const View& view, const SamplerState& sampler,
              const FieldReader& readSampler) {
  const Sampling sampling(operation, operands, view, sampler, readSampler);
  return operation.kind == Operation::Kind::Gather ? sampling.gather() : sampling.sample();
}

}  // namespace scoria::compiler::image
