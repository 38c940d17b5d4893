#include "compiler/image/sampling/sample.hpp"

#include <algorithm>
#include <cstddef>
#include <limits>

#include "compiler/image/sampling/footprint.hpp"
#include "compiler/image/texels/convert.hpp"
#include "compiler/image/texels/direct.hpp"
#include "compiler/maths/elementary.hpp"

namespace scoria::compiler::image {
namespace {

using scoria::image::CompareOp;
using scoria::image::Reduction;

// GPUs filter with eight bits of a texel's fraction, so a smaller weight is none.
constexpr double kLeastUnsetShare = 1.0 / 256;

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

// The missing texel at a cube's corner is the average of the three that meet there.
void averageCubeCorner(std::vector<Values>& texels, const Values& isCorner) {
  for (size_t channel = 0; channel < texels[0].size(); ++channel) {
    Expr sum = texels[0][channel].like(0);
    for (size_t i = 0; i < texels.size(); ++i) sum = sum + select(isCorner[i], 0, texels[i][channel]);
    for (size_t i = 0; i < texels.size(); ++i) texels[i][channel] = select(isCorner[i], sum / 3, texels[i][channel]);
  }
}

// Where the view checks for unset texels, each texel has one more channel: the share of it that is unset.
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
    std::vector<Values> texels = read(footprint(view_, sampler_, point_, view_.firstLevel(), Filter::Linear));
    const uint32_t isStored = view_.storedComponents() >> operation_.gatheredComponent & 1;
    Values results;
    Expr unsetBits = view_.size().levelCount.like(0);
    for (const size_t number : {2, 3, 1, 0}) {
      if (view_.checksUnset()) unsetBits = unsetBits | takeUnset(texels[number], isStored << results.size());
      results.push_back(asResults(operation_, view_, texels[number])[operation_.gatheredComponent]);
    }
    if (view_.checksUnset()) results.push_back(unsetBits);
    return results;
  }

  Values sample() const {
    const Expr lod = levelOfDetail();
    Values texel = sampler_.anisotropic != 0 ? filterAnisotropically(lod) : filterLevels(lod);
    if (!view_.checksUnset()) return asResults(operation_, view_, texel);
    const Expr unsetBits = takeUnset(texel, view_.storedComponents());
    Values results = asResults(operation_, view_, texel);
    results.push_back(unsetBits);
    return results;
  }

  Expr nearestBlock() const {
    Level level = view_.firstLevel();
    if (operation_.kind == Operation::Kind::Sample) {
      level = view_.level(toInteger((levelFor(levelOfDetail()) - 0.5).apply(ir::Op::Ceil)));
    }
    const Footprint print = footprint(view_, sampler_, point_, level, Filter::Nearest);
    return select(~print.isBorder[0], print.spots[0].block + 1, 0);
  }

  Values queryLod() const { return {levelFor(levelOfDetail()), biasedLod()}; }

 private:
  Expr samplerFloat(size_t offsetBytes) const { return readSampler_(ir::Type::F32, offsetBytes); }

  bool holdsFloats() const {
    return view_.format().numeric == Numeric::Sfloat || view_.format().numeric == Numeric::Ufloat;
  }

  // Removes the last channel, and gives `bits` where enough of the texel is unset. Unset floats may be NaNs, which not
  // even a weight of zero in the shader makes harmless.
  Expr takeUnset(Values& texel, uint32_t bits) const {
    const Expr isUnset = texel.back() > kLeastUnsetShare;
    texel.pop_back();
    for (size_t i = 0; holdsFloats() && !operation_.compares && i < texel.size(); ++i)
      texel[i] = select(isUnset, std::numeric_limits<double>::quiet_NaN(), texel[i]);
    return select(isUnset, view_.size().levelCount.like(bits), 0);
  }

  // The marker is a NaN, which would spoil a filter that gives it no weight.
  void appendUnset(Values& texel, Expr isUnset) const {
    for (size_t i = 0; holdsFloats() && i < texel.size(); ++i) texel[i] = select(isUnset, 0, texel[i]);
    texel.push_back(select(isUnset, operands_.position[0].like(1), 0));
  }

  // What a pixel covers of the image: the longer of its two gradients, and the samples to take along that one.
  struct Stretch {
    Vector3 longer;
    Expr taps;  // F32
    Expr lod;
  };

  Stretch stretch() const {
    std::array<Vector3, 2> gradients = operands_.gradients;
    std::array<Expr, 2> squares;
    for (size_t axis = 0; axis < 2; ++axis) {
      if (point_.face) gradients[axis] = faceGradient(*point_.face, operands_.position, gradients[axis]);
      for (uint32_t i = 0; i < point_.dimensions; ++i) {
        const Expr texels = gradients[axis][i] * toFloat(view_.size().extent[i]);
        squares[axis] = i == 0 ? texels * texels : fma(texels, texels, squares[axis]);
      }
    }
    Stretch result;
    Expr longest = clamp(max(squares[0], squares[1]), 0x1p-126, 0x1p126);
    if (sampler_.anisotropic != 0) {
      for (uint32_t i = 0; i < point_.dimensions; ++i)
        result.longer[i] = select(squares[0] < squares[1], gradients[1][i], gradients[0][i]);
      const Expr most =
          clamp(samplerFloat(offsetof(SamplerDescriptor, maxAnisotropy)), 1, scoria::image::kMaxAnisotropy);
      // Taps closer than a texel would add nothing.
      const Expr ratio = clamp(sqrt(longest / max(min(squares[0], squares[1]), 1)), 1, most);
      result.taps = (ratio - 0x1p-6).apply(ir::Op::Ceil);
      longest = longest / (ratio * ratio);
    }
    result.lod = maths::log2(longest) * 0.5;
    return result;
  }

  // With Lod::Zero this is the same in every lane, and so are the level and the filter.
  Expr biasedLod() const {
    const Expr bias = samplerFloat(offsetof(SamplerDescriptor, lodBias));
    if (operation_.lod == Operation::Lod::Zero) return bias;
    return bias + (operation_.lod == Operation::Lod::Explicit ? operands_.lod : stretch().lod);
  }

  Expr levelOfDetail() const {
    Expr least = samplerFloat(offsetof(SamplerDescriptor, minLod));
    if (operation_.hasMinLod) least = max(operands_.minLod, least);
    return clamp(biasedLod(), least, samplerFloat(offsetof(SamplerDescriptor, maxLod)));
  }

  // The level to read. With a linear mip filter it lies between two.
  Expr levelFor(Expr lod) const {
    const Expr depth = clamp(lod, 0, toFloat(view_.size().levelCount - 1));
    return sampler_.mipFilter == Filter::Nearest ? (depth - 0.5).apply(ir::Op::Ceil) : depth;
  }

  Values filterLevels(Expr lod) const {
    if (sampler_.magFilter == sampler_.minFilter) {
      return view_.state().mipmapped == 0 ? filter(view_.firstLevel(), sampler_.magFilter) : minify(lod);
    }
    return branch(
        lod <= 0, [&] { return filter(view_.firstLevel(), sampler_.magFilter); }, [&] { return minify(lod); });
  }

  // Combines samples that are spread evenly along the longer gradient.
  Values filterAnisotropically(Expr lod) const {
    ir::Builder& builder = lod.builder();
    const Stretch spread = stretch();
    const size_t channels = (operation_.compares ? 1 : view_.format().channelCount) + (view_.checksUnset() ? 1 : 0);
    ir::Node* done = builder.beginBlock();
    ir::Node* loop = builder.beginLoop(std::vector<ir::Value>(channels + 1, lod.like(0)));
    const Expr taken = lod.like(loop->results.back()) + 1;

    Sampling tap = *this;
    for (uint32_t i = 0; i < point_.dimensions; ++i) {
      tap.point_.position[i] = fma(spread.longer[i], taken / (spread.taps + 1) - 0.5, point_.position[i]);
    }
    Values latest = tap.filterLevels(lod);
    Values earlier;
    for (size_t i = 0; i < channels; ++i) earlier.push_back(select(eq(taken, 1), latest[i], loop->results[i]));
    latest = reduce(earlier, latest, 1 / taken);

    std::vector<ir::Value> carried(latest.begin(), latest.end());
    builder.jumpIf(~(taken < spread.taps), done, carried);
    carried.push_back(taken);
    builder.jump(loop, carried);
    builder.endLoop();
    std::ranges::transform(builder.endBlock(), latest.begin(), [&](ir::Value value) { return lod.like(value); });
    return latest;
  }

  Values minify(Expr lod) const {
    const auto filterLevel = [&](Expr index) { return filter(view_.level(toInteger(index)), sampler_.minFilter); };
    const Expr depth = levelFor(lod);
    if (sampler_.mipFilter == Filter::Nearest) return filterLevel(depth);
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
    for (size_t i = 0; scalesLast(print) && i < view_.format().channelCount; ++i)
      texels[0][i] = normalize(texels[0][i], view_.format().channels[i].bits);
    return texels[0];
  }

  // A texel whose weight is zero takes no part in a minimum or maximum.
  Values reduce(Values nearer, const Values& farther, Expr weight) const {
    for (size_t i = 0; i < nearer.size(); ++i) {
      const Expr a = nearer[i];
      const Expr b = farther[i];
      const bool isUnsetShare = view_.checksUnset() && i + 1 == nearer.size();
      nearer[i] = sampler_.reduction == Reduction::WeightedAverage || isUnsetShare
                      ? lerp(a, b, weight)
                      : select(weight > 0, sampler_.reduction == Reduction::Min ? min(a, b) : max(a, b), a);
    }
    return nearer;
  }

  Expr border(size_t channel) const {
    const Expr bits = readSampler_(ir::Type::I32, offsetof(SamplerDescriptor, border) + channel * sizeof(uint32_t));
    const Format& format = view_.format();
    return clampToFormat(format, reinterpret(format.stores(channel) ? bits : bits.like(0), channelType(format)));
  }

  std::vector<Values> fetch(const Footprint& print) const {
    Format format = view_.format();
    if (!readsPairs(print)) return view_.read(print.spots, {.readOnly = true});
    if (scalesLast(print)) format.numeric = Numeric::Uint;
    format.wordBytes = sizeof(uint32_t);
    std::vector<Values> texels = view_.readPairs(print.spots, sampler_.addressModes[0] == AddressMode::Repeat);
    for (Values& texel : texels) {
      texel = decodeWords(format, texel);
      if (scalesLast(print)) std::ranges::transform(texel, texel.begin(), toFloat);
    }
    return texels;
  }

  bool readsPairs(const Footprint& print) const {
    return !print.weights.empty() && print.isCubeCorner.empty() && pairReachBytes(view_.format()) != 0;
  }

  // Filtering whole numbers, and normalising the result, is less work than normalising each texel.
  bool scalesLast(const Footprint& print) const {
    return readsPairs(print) && view_.format().numeric == Numeric::Unorm &&
           operation_.kind == Operation::Kind::Sample && !operation_.compares &&
           std::ranges::count(sampler_.addressModes, AddressMode::ClampToBorder) == 0;
  }

  std::vector<Values> read(const Footprint& print) const {
    std::vector<Values> texels = fetch(print);
    for (size_t i = 0; i < texels.size(); ++i) {
      Values& texel = texels[i];
      for (size_t channel = 0; channel < texel.size(); ++channel) {
        texel[channel] = select(print.isBorder[i], border(channel), texel[channel]);
      }
      if (operation_.compares) {
        const Expr reference = clampToFormat(view_.format(), operands_.reference);
        texel = {select(passesComparison(sampler_.compareOp, reference, texel[0]), reference.like(1), 0)};
      }
      if (view_.checksUnset()) appendUnset(texel, view_.isUnset(print.spots[i]) & ~print.isBorder[i]);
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
  if (operation.kind == Operation::Kind::QueryLod) return sampling.queryLod();
  return operation.kind == Operation::Kind::Gather ? sampling.gather() : sampling.sample();
}

Expr nearestBlock(const Operation& operation, const Operands& operands, const View& view, const SamplerState& sampler,
                  const FieldReader& readSampler) {
  return Sampling(operation, operands, view, sampler, readSampler).nearestBlock();
}

}  // namespace scoria::compiler::image
