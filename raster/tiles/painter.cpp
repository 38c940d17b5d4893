#include "raster/tiles/painter.hpp"

#include <numeric>

#include "raster/tiles/scan.hpp"
#include "raster/tiles/unset_tests.hpp"

namespace scoria::raster {
namespace {

constexpr uint32_t kDepth = 1U << graphics::kDepthAttachment;
constexpr uint32_t kStencil = 1U << graphics::kStencilAttachment;

// The attachments that a Scan tests against. For a shader that is tested late, it may still drop what is hidden, unless
// a hidden sample changes the stencil, or the writes that are still to come could make it pass after all.
uint32_t testedByScan(const Draw& draw, const graphics::Linkage& linkage) {
  constexpr uint32_t kNotEqual = 5;
  const uint32_t tested = draw.usedAttachments & (kDepth | kStencil);
  const bool mayDrop = linkage.skipsHidden && tested == kDepth && draw.fragment.depthComparison != kNotEqual;
  return linkage.testsEarly || mayDrop ? tested : 0;
}

}  // namespace

void Painter::begin(const Target& target, const Rect& pixels, uint32_t layer, runtime::Workspace& workspace) {
  tile_.begin(target, pixels, layer);
  target_ = &target;
  workspace_ = &workspace;
  layer_ = layer;
  mayBeUnset_ = target.checksUnset ? kDepth | kStencil : 0;
}

void Painter::paint(Draw& draw, std::span<const Shape* const> shapes) {
  if (mayBeUnset_ != 0) UnsetTests{cpu_, draw, *target_, layer_, tile_, list_, mayBeUnset_}.report(shapes);
  const graphics::Linkage& linkage = draw.fragmentProgram->linkage();
  const uint32_t tested = testedByScan(draw, linkage);
  tile_.use(tested, draw.writtenAttachments);
  const image::Format* depth = target_->attachments[graphics::kDepthAttachment].format;
  Scan scan{.draw = draw,
            .linkage = linkage,
            .tile = tile_.bytes(),
            .pixels = tile_.pixels(),
            .depthBits = (tested & kDepth) != 0 ? depth->channels[0].bits : 0U,
            .testsStencil = (tested & kStencil) != 0,
            .list = list_};
  while (!shapes.empty()) {
    list_.count = 0;
    shapes = shapes.subspan(scan.run(cpu_, shapes));
    if (list_.count != 0) shade(draw, linkage);
  }
  draw.count(Counter::FragmentInvocations, scan.invocations);
  draw.count(Counter::PassedSamples, scan.passedSamples);
}

void Painter::shade(Draw& draw, const graphics::Linkage& linkage) {
  tile_.use(draw.usedAttachments, draw.writtenAttachments);
  const bool counts = draw.fragment.counts != 0 && !linkage.testsEarly;
  if (counts) counts_ = {};
  const auto cornerOf = [](uint32_t pixel) { return pixel - pixel % graphics::kTileSide; };
  draw.fragmentProgram->shade(draw.resources, *workspace_,
                              {.stepCount = list_.makeSteps(cpu_, linkage),
                               .view = target_->viewMask != 0 ? layer_ : 0,
                               .fragments = {.uniforms = &draw.fragment,
                                             .steps = list_.steps.data(),
                                             .quads = list_.quads(),
                                             .primitives = list_.primitives.data(),
                                             .coverages = list_.coverages.data(),
                                             .tile = tile_.bytes(),
                                             .corner = {cornerOf(tile_.pixels().left), cornerOf(tile_.pixels().top)},
                                             .counts = &counts_,
                                             .layer = layer_}});
  if (!counts) return;
  draw.count(Counter::FragmentInvocations, std::reduce(counts_.invocations.begin(), counts_.invocations.end()));
  draw.count(Counter::PassedSamples, std::reduce(counts_.passedSamples.begin(), counts_.passedSamples.end()));
}

}  // namespace scoria::raster
