#include "compiler/stages/fragment_stage.hpp"

#include <algorithm>

#include "compiler/stages/blend.hpp"
#include "compiler/stages/depth_stencil.hpp"

namespace scoria::compiler::stages {
namespace {

using ir::Type;

// Supplies what the shader left out.
image::Texel completed(image::Texel color, Expr zero) {
  for (Expr& component : color) {
    if (component.value() == nullptr) component = &component == &color.back() ? zero.like(1) : zero;
  }
  return color;
}

// In the order of a colour routine's arguments, which begin with the coverage of each sample.
template <class Visit>
void forEachComponent(const Linkage& linkage, FragmentOutputs& outputs, Visit visit) {
  std::ranges::for_each(outputs.secondColor, visit);
  for (uint32_t attachment = 0; attachment < kMaxColorAttachments; ++attachment) {
    if ((linkage.writtenColors >> attachment & 1) != 0) std::ranges::for_each(outputs.colors[attachment], visit);
  }
}

void writeColors(const Fragments& fragments, const FragmentState& state, const Linkage& linkage,
                 const FragmentOutputs& outputs, const image::Values& coverage, bool checksUnset) {
  for (uint32_t attachment = 0; attachment < kMaxColorAttachments; ++attachment) {
    if ((linkage.writtenColors >> attachment & 1) == 0) continue;
    for (uint32_t i = 0; i < coverage.size(); ++i) {
      writeColor(fragments, state, attachment, i, outputs.colors[attachment], outputs.secondColor, coverage[i],
                 checksUnset);
    }
  }
}

}  // namespace

Expr inQuad(Expr value, uint32_t cleared, uint32_t flipped) {
  const Expr lane = (laneNumber(value.builder()) & ~cleared) ^ flipped;
  return value.like(value.builder().effect(ir::Op::Shuffle, value.type(), std::array{value.value(), lane.value()}));
}

Expr derivative(Expr value, uint32_t axis, bool isCoarse) {
  const uint32_t cleared = isCoarse ? 3 : 1U << axis;
  return inQuad(value, cleared, 1U << axis) - inQuad(value, cleared, 0);
}

// Vulkan tests after shading, unless the shader asks otherwise. Where nobody could tell, testing first saves work.
void placeTests(const FragmentState& state, const FragmentTraits& traits, Linkage& linkage) {
  linkage.testsEarly = traits.forcesEarlyTests ||
                       !(traits.hasSideEffects || traits.writesDepth || traits.dropsSamples || state.alphaToCoverage);
  linkage.onlyTests = linkage.testsEarly && !traits.hasSideEffects && linkage.writtenColors == 0;
  linkage.skipsHidden = !linkage.testsEarly && !traits.hasSideEffects && !traits.writesDepth;
  linkage.readsFacing |= !linkage.testsEarly && state.testsStencil;
}

FragmentStage::FragmentStage(ir::Builder& builder, const FragmentState& state, const Linkage& linkage,
                             const FragmentTraits& traits, ir::Node* end)
    : builder_(builder),
      state_(state),
      linkage_(linkage),
      traits_(traits),
      fragments_(builder, state.samples, linkage),
      coverage_(fragments_.survivors()),
      isHelper_(builder.variable(Type::Bool)) {
  // The rasteriser has done the same, but could not see what earlier steps of this batch would write.
  if (linkage.skipsHidden && !state.testsStencil) {
    for (uint32_t i = 0; i < coverage_.size(); ++i)
      coverage_[i] = previewDepthTest(fragments_, state, i, depthOfSample(i), coverage_[i]);
  }

  Expr runs = anySample();
  if (!linkage.testsEarly) count(offsetof(FragmentCounts, invocations), {runs});
  if (traits.needsHelpers) {
    builder.set(isHelper_, ~runs);
    builder.effect(ir::Op::Helpers, Type::Void, std::array{(~runs).value()});
    for (const uint32_t bit : {1, 2}) runs = runs | inQuad(runs, 0, bit);
  }
  builder.jumpIf(~runs, end);
}

Expr FragmentStage::isHelper() const {
  return {builder_, traits_.needsHelpers ? builder_.get(isHelper_) : builder_.boolean(false)};
}

void FragmentStage::demote() {
  builder_.set(isHelper_, builder_.boolean(true));
  builder_.effect(ir::Op::Helpers, Type::Void, std::array{builder_.boolean(true)}, 1);
}

Expr FragmentStage::depthOfSample(uint32_t sample) const {
  return fragments_.evaluate(Plane::Depth, fragments_.positionOfSample(fragments_.sampleNumber(sample)));
}

Expr FragmentStage::anySample() const {
  Expr any = coverage_[0];
  for (const Expr covered : coverage_) any = any | covered;
  return any;
}

// `depth` is the shader's, if it has one.
void FragmentStage::test(Expr depth) {
  for (uint32_t i = 0; i < coverage_.size(); ++i) {
    coverage_[i] =
        testDepthAndStencil(fragments_, state_, i, depth.value() != nullptr ? depth : depthOfSample(i), coverage_[i]);
  }
  count(offsetof(FragmentCounts, passedSamples), coverage_);
}

void FragmentStage::count(size_t counterOffset, const image::Values& flags) const {
  builder_.beginIf(ne(fragments_.uniform(Type::I32, offsetof(FragmentUniforms, counts)), 0));
  const Expr counts = batchField(builder_, Type::I64, offsetof(Batch, fragments.counts));
  Expr total = loadLanes(counts, Type::I32, counterOffset);
  for (const Expr flag : flags) total = total + select(flag, total.like(1), 0);
  storeActiveLanes(counts, counterOffset, total);
  builder_.endIf();
}

void FragmentStage::dropSamples(const FragmentOutputs& outputs) {
  const Expr isLive = ~isHelper();
  const Expr alpha = outputs.colors[0][3];
  for (uint32_t i = 0; i < coverage_.size(); ++i) {
    const Expr number = fragments_.sampleNumber(i);
    Expr& covered = coverage_[i];
    covered = covered & isLive;
    if (outputs.sampleMask.value() != nullptr) covered = covered & ne(outputs.sampleMask >> number & 1, 0);
    if (state_.alphaToCoverage && alpha.value() != nullptr && alpha.isFloat()) {
      covered = covered & (alpha * state_.samples > image::toFloat(number) + 0.5);
    }
  }
}

void FragmentStage::write(const FragmentOutputs& outputs, bool callsColorRoutine) {
  dropSamples(outputs);
  if (!linkage_.testsEarly) test(outputs.depth);

  FragmentOutputs whole = outputs;
  const Expr zero(builder_, builder_.floating(Type::F32, 0));
  whole.secondColor = completed(outputs.secondColor, zero);
  for (uint32_t attachment = 0; attachment < kMaxColorAttachments; ++attachment) {
    if ((linkage_.writtenColors >> attachment & 1) == 0) continue;
    const bool isInteger = scoria::image::findFormat(state_.colors[attachment].format)->isInteger();
    whole.colors[attachment] = completed(outputs.colors[attachment], isInteger ? zero.bits() : zero);
    if (state_.alphaToOne && !isInteger) whole.colors[attachment][3] = whole.secondColor[3] = zero.like(1);
  }
  if (!callsColorRoutine) return writeColors(fragments_, state_, linkage_, whole, coverage_, traits_.checksUnset);

  std::vector<ir::Value> arguments(coverage_.begin(), coverage_.end());
  forEachComponent(linkage_, whole,
                   [&](Expr component) { arguments.push_back(image::reinterpret(component, Type::I32)); });
  std::vector<ir::HostCall>& calls = builder_.function().resources.calls;
  builder_.effect(ir::Op::Call, Type::Void, arguments, calls.size());
  calls.push_back({.kind = ir::HostCall::Kind::Colors});
}

ir::Function buildColorRoutine(const FragmentState& state, const Linkage& linkage) {
  ir::Function function;
  ir::Builder builder(function);
  builder.setExact(true);  // as in a shader
  const Fragments fragments(builder, state.samples, linkage);
  auto next = [&, index = 0](Type type) mutable {
    return Expr(builder, builder.pure(ir::Op::Argument, type, {}, index++));
  };
  image::Values coverage(fragments.sampleCount());
  for (Expr& covered : coverage) covered = next(Type::Bool);
  FragmentOutputs outputs;
  forEachComponent(linkage, outputs, [&](Expr& component) { component = next(Type::I32); });
  writeColors(fragments, state, linkage, outputs, coverage, false);
  return function;
}

}  // namespace scoria::compiler::stages
