#include "icd/graphics/subpass_barriers.hpp"

#include <algorithm>

#include "icd/commands/barriers.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/graphics/pass.hpp"

namespace scoria::icd {
namespace {

using Plan = RenderPassPlan;

constexpr uint32_t kExternal = VK_SUBPASS_EXTERNAL;

// The implicit dependencies, as "Render Pass Creation" gives them.
constexpr ordering::Accesses kAttachmentWrites =
    VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
constexpr ordering::Use kIntoPass{ordering::kAllStages, kAttachmentWrites | VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT |
                                                            VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT |
                                                            VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT};
constexpr ordering::Use kOutOfPass{ordering::kAllStages, kAttachmentWrites};

// As QueueOrder::passOrigins numbers them.
uint32_t originOf(uint32_t subpass) { return subpass == kExternal ? 0 : subpass + 1; }

// Whether a layout lets colour or depth (zero), or stencil (one), only be read.
bool isReadOnly(VkImageLayout layout, size_t operation) {
  switch (layout) {
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL: return operation == 0;
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL: return operation == 1;
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL: return true;
    default: return false;
  }
}

// The barriers before one subpass, or after the last.
class SubpassBarriers {
 public:
  SubpassBarriers(const RenderPassInstance& instance, uint32_t destination, std::string_view command)
      : barriers{command}, instance_(instance), plan_(*instance.renderPass), destination_(destination) {
    for (const Plan::Dependency& dependency : plan_.dependencies) {
      const bool hasEnded =
          dependency.source == kExternal || dependency.source < instance.subpass + (destination == kExternal ? 1 : 0);
      if (dependency.destination != destination || !hasEnded) continue;
      barriers.barriers.push_back({dependency.sourceMasks, dependency.destinationMasks, originOf(dependency.source)});
      if (dependency.source != kExternal) predecessors.push_back(dependency.source);
    }
    givenCount_ = barriers.barriers.size();
    for (size_t index = 0; index < plan_.attachments.size(); ++index) {
      for (size_t aspect = 0; aspect < instance.views[index].size(); ++aspect) {
        const ViewPlane& plane = instance.views[index][aspect];
        if (plane.format != nullptr)
          addTransition(plan_.attachments[index], plane, aspect == static_cast<size_t>(image::Aspect::Stencil) ? 1 : 0);
      }
    }
  }

  ordering::Barriers barriers;
  std::vector<uint32_t> predecessors;

 private:
  std::vector<ordering::Extent> extentsOf(const ViewPlane& plane) const {
    uint32_t views = 0;
    for (const Plan::Subpass& subpass : plan_.subpasses) views |= subpass.viewMask;
    const image::Box samples{.rowBytes = uint64_t{plane.extent[0]} * plane.extent[1] * plane.format->blockBytes,
                             .rows = plane.samples,
                             .rowPitchBytes = plane.slicePitchBytes};
    std::vector<ordering::Extent> extents;
    forEachDrawnLayer(views, instance_.layers, plane.extent[2], [&](uint32_t layer) {
      extents.push_back({plane.image + plane.offsetBytes + plane.slicePitchBytes * plane.samples * layer, samples});
    });
    return extents;
  }

  bool hasDependency(uint32_t source, uint32_t destination) const {
    return std::ranges::any_of(plan_.dependencies, [&](const Plan::Dependency& each) {
      return each.source == source && each.destination == destination;
    });
  }

  void addTransition(const Plan::Attachment& attachment, const ViewPlane& plane, size_t operation) {
    const auto& layouts = attachment.layouts;
    const auto use = layouts.find(destination_);
    if (destination_ == kExternal ? layouts.empty() : use == layouts.end()) return;
    const uint32_t previous = use == layouts.begin() ? kExternal : std::prev(use)->first;
    const VkImageLayout from = (previous == kExternal ? attachment.initialLayouts : layouts.at(previous))[operation];
    const VkImageLayout to = (destination_ == kExternal ? attachment.finalLayouts : use->second)[operation];
    const bool isInside = previous != kExternal && destination_ != kExternal;
    if (from == to || (isInside && isReadOnly(from, operation) && isReadOnly(to, operation))) return;

    // Which subpass comes first after one that is inside the pass is up to the driver.
    ordering::Transition transition{.extents = extentsOf(plane), .isRemembered = !isInside};
    for (uint32_t index = 0; index < givenCount_; ++index) transition.barriers.push_back(index);
    if (isInside ? givenCount_ == 0 : !hasDependency(previous, destination_)) {
      transition.barriers.push_back(barriers.barriers.size());
      barriers.barriers.push_back({.source = destination_ == kExternal ? kOutOfPass : ordering::Use{},
                                   .destination = previous == kExternal ? kIntoPass : ordering::Use{},
                                   .origin = originOf(previous),
                                   .isGlobal = false});
    }
    barriers.transitions.push_back(std::move(transition));
  }

  const RenderPassInstance& instance_;
  const Plan& plan_;
  uint32_t destination_;
  uint32_t givenCount_ = 0;
};

bool recordsOrder(const CommandBuffer& commands) { return followsOrder(commands.device().settings()); }

}  // namespace

void recordBarriersBeforeSubpass(CommandBuffer& commands, const RenderPassInstance& instance) {
  if (!recordsOrder(commands)) return;
  const bool isFirst = instance.subpass == 0;
  SubpassBarriers made(instance, instance.subpass, isFirst ? "vkCmdBeginRenderPass" : "vkCmdNextSubpass");
  commands.record(
      [isFirst, barriers = std::move(made.barriers), predecessors = std::move(made.predecessors)](Executor& executor) {
        ordering::QueueOrder& order = *executor.order();
        isFirst ? order.beginPass() : order.endSubpass();
        order.beginSubpass(predecessors);
        runBarriers(executor, barriers, order.passOrigins());
      });
}

void recordBarriersAfterPass(CommandBuffer& commands, const RenderPassInstance& instance) {
  if (!recordsOrder(commands) || instance.subpass + 1 != instance.renderPass->subpasses.size()) return;
  commands.record([barriers = SubpassBarriers(instance, kExternal, "vkCmdEndRenderPass").barriers](Executor& executor) {
    ordering::QueueOrder& order = *executor.order();
    order.endSubpass();
    runBarriers(executor, barriers, order.passOrigins());
    order.endPass();
  });
}

void recordRenderingBegin(CommandBuffer& commands, bool resumes) {
  if (recordsOrder(commands)) commands.record([resumes](Executor& executor) { executor.order()->beginPass(resumes); });
}

void recordRenderingEnd(CommandBuffer& commands) {
  if (recordsOrder(commands)) commands.record([](Executor& executor) { executor.order()->endPass(); });
}

}  // namespace scoria::icd
