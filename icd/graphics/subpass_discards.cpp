#include "icd/graphics/subpass_discards.hpp"

#include <algorithm>

#include "icd/commands/command_buffer.hpp"

namespace scoria::icd {
namespace {

// Calls visit(attachment, operation, discard) for each plane, with the render area and the views of all subpasses.
template <class Visit>
void forEachPlane(const RenderPassInstance& instance, const Visit& visit) {
  const RenderPassPlan& renderPass = *instance.renderPass;
  for (uint32_t index = 0; index < renderPass.attachments.size(); ++index) {
    uint32_t views = 0;
    for (const RenderPassPlan::Subpass& subpass : renderPass.subpasses) {
      const auto has = [&](const auto& indices) { return std::ranges::count(indices, index) != 0; };
      if (has(subpass.drawn) || has(subpass.resolved) || has(subpass.inputs)) views |= subpass.viewMask;
    }
    for (size_t aspect = 0; aspect < instance.views[index].size(); ++aspect) {
      const size_t operation = static_cast<image::Aspect>(aspect) == image::Aspect::Stencil ? 1 : 0;
      const ViewPlane& plane = instance.views[index][aspect];
      if (plane.format != nullptr)
        visit(renderPass.attachments[index], operation, Discard{plane, instance.area, instance.layers, views});
    }
  }
}

}  // namespace

// A transition does not stop at the render area.
void recordSubpassDiscards(CommandBuffer& commands) {
  if (!discardsTexels(commands)) return;
  const RenderPassInstance& instance = commands.bound().renderPass;
  forEachPlane(instance, [&](const RenderPassPlan::Attachment& attachment, size_t operation, Discard discard) {
    if (attachment.firstSubpass != instance.subpass) return;
    if (attachment.startsUndefined[operation]) discard.area = {0, 0, raster::kMaxTargetSide, raster::kMaxTargetSide};
    if (attachment.startsUndefined[operation] || attachment.skipsLoad[operation]) recordDiscard(commands, discard);
  });
}

void planDiscardsAfterSubpass(CommandBuffer& commands) {
  if (!discardsTexels(commands)) return;
  const RenderPassInstance& instance = commands.bound().renderPass;
  forEachPlane(instance, [&](const RenderPassPlan::Attachment& attachment, size_t operation, const Discard& discard) {
    const bool isLastUse = attachment.firstSubpass <= instance.subpass && attachment.lastSubpass == instance.subpass;
    if (isLastUse && !attachment.isStored[operation]) commands.bound().discardsAfterPass.push_back(discard);
  });
}

}  // namespace scoria::icd
