// The commands that step through a render pass. Each subpass is recorded as a Pass of its own.
#include <algorithm>

#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/graphics/pass.hpp"
#include "icd/graphics/subpass_barriers.hpp"
#include "icd/graphics/subpass_discards.hpp"
#include "icd/pipeline/render_pass.hpp"
#include "icd/transfer/clear_value.hpp"

namespace scoria::icd {
namespace {

class SubpassRecorder {
 public:
  explicit SubpassRecorder(CommandBuffer& commands) : commands_(commands), instance_(commands.bound().renderPass) {
    if (!instance_.renderPass || instance_.subpass >= instance_.renderPass->subpasses.size()) {
      throw Error(VK_ERROR_UNKNOWN, commands, "a subpass is begun outside a render pass, or after its last one");
    }
  }

  void begin() {
    recordBarriersBeforeSubpass(commands_, instance_);
    recordSubpassDiscards(commands_);
    // Input attachments are read from their images, so a clear has to reach those first.
    for (const uint32_t input : subpass().inputs) clearApart(input);
    clearApart(subpass().resolved[graphics::kDepthAttachment]);

    Pass pass = emptyPass();
    for (uint32_t attachment = 0; attachment < pass.attachments.size(); ++attachment) {
      pass.attachments[attachment] = describe(attachment, subpass().drawn[attachment]);
      addResolve(attachment, pass.attachments[attachment]);
    }
    for (const uint32_t index : subpass().drawn) markUsed(index);
    for (const uint32_t index : subpass().resolved) markUsed(index);
    recordPassBegin(commands_, pass);
    planDiscardsAfterSubpass(commands_);
  }

 private:
  const RenderPass::Subpass& subpass() const { return instance_.renderPass->subpasses[instance_.subpass]; }
  uint32_t views() const { return std::max(subpass().viewMask, 1U); }
  Pass emptyPass() const {
    return {.area = instance_.area,
            .layers = instance_.layers,
            .viewMask = subpass().viewMask,
            .command = "vkCmdBeginRenderPass"};
  }

  const ViewPlane& planeOf(uint32_t attachment, uint32_t index) const {
    return instance_.views[index][static_cast<size_t>(aspectOfAttachment(attachment))];
  }

  void markUsed(uint32_t index) {
    if (index != VK_ATTACHMENT_UNUSED) instance_.usedViews[index] |= views();
  }

  // The render pass's attachment `index`, as the rasteriser's `attachment`.
  PassAttachment describe(uint32_t attachment, uint32_t index) const {
    if (index == VK_ATTACHMENT_UNUSED) return {};
    const RenderPass::Attachment& given = instance_.renderPass->attachments[index];
    const size_t operation = attachment == graphics::kStencilAttachment ? 1 : 0;
    PassAttachment result{.plane = planeOf(attachment, index),
                          .isKept = given.isStored[operation] || given.lastSubpass > instance_.subpass};
    result.ops = {given.loads[operation], views() & ~instance_.usedViews[index], std::nullopt,
                  given.layouts.at(instance_.subpass)[operation]};
    if (given.lastSubpass == instance_.subpass) result.ops.store = given.stores[operation];
    if (given.isCleared[operation] && index < instance_.clearValues.size()) {
      result.clearedViews = views() & ~instance_.usedViews[index];
      result.clearValue = clearValueFor(aspectOfAttachment(attachment), instance_.clearValues[index]);
    }
    return result;
  }

  void addResolve(uint32_t attachment, PassAttachment& described) const {
    if (subpass().resolved[attachment] == VK_ATTACHMENT_UNUSED) return;
    if (attachment >= graphics::kDepthAttachment) {
      const VkResolveModeFlagBits mode = subpass().resolveModes[attachment - graphics::kDepthAttachment];
      if (mode == VK_RESOLVE_MODE_NONE) return;
      described.resolveMode = static_cast<image::ResolveMode>(mode);
    }
    described.resolved = planeOf(attachment, subpass().resolved[attachment]);
  }

  // Applies the load operation, if it is due, in a pass that does nothing else.
  void clearApart(uint32_t index) {
    Pass pass = emptyPass();
    bool clears = false;
    for (const uint32_t attachment : {0U, graphics::kDepthAttachment, graphics::kStencilAttachment}) {
      PassAttachment& described = pass.attachments[attachment] = describe(attachment, index);
      described.isKept = true;
      described.ops.store.reset();
      clears = clears || (described.clearedViews != 0 && described.plane.format != nullptr);
    }
    markUsed(index);
    if (!clears) return;
    recordPassBegin(commands_, pass);
    recordPassEnd(commands_);
  }

  CommandBuffer& commands_;
  RenderPassInstance& instance_;
};

}  // namespace

void entry::vkCmdBeginRenderPass(VkCommandBuffer handle, const VkRenderPassBeginInfo* info,
                                 VkSubpassContents /*contents*/) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const Framebuffer& framebuffer = *Framebuffer::from(info->framebuffer);
  RenderPassInstance instance{.renderPass = *RenderPass::from(info->renderPass),
                              .views = framebuffer.views,
                              .area = renderAreaOf(info->renderArea, info->pNext),
                              .layers = framebuffer.layers};
  const auto* given =
      findIn<VkRenderPassAttachmentBeginInfo>(info->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
  for (uint32_t i = 0; given != nullptr && i < given->attachmentCount; ++i)
    instance.views.push_back(ImageView::from(given->pAttachments[i])->planes);

  const std::vector<RenderPass::Attachment>& attachments = instance.renderPass->attachments;
  if (instance.views.size() != attachments.size()) {
    throw Error(VK_ERROR_UNKNOWN, commands,
                "a render pass of " + std::to_string(attachments.size()) + " attachments is begun with " +
                    std::to_string(instance.views.size()) + " image views");
  }
  // The values may be left out, or the pointer left wild, where nothing is cleared.
  const auto clears = [](const RenderPass::Attachment& attachment) {
    return attachment.isCleared[0] || attachment.isCleared[1];
  };
  if (info->pClearValues != nullptr && std::ranges::any_of(attachments, clears)) {
    instance.clearValues.assign(info->pClearValues,
                                info->pClearValues + std::min<size_t>(info->clearValueCount, attachments.size()));
  }
  instance.usedViews.resize(attachments.size());
  commands.bound().renderPass = std::move(instance);
  SubpassRecorder(commands).begin();
}

void entry::vkCmdBeginRenderPass2(VkCommandBuffer commands, const VkRenderPassBeginInfo* info,
                                  const VkSubpassBeginInfo* begin) {
  vkCmdBeginRenderPass(commands, info, begin->contents);
}

void entry::vkCmdNextSubpass(VkCommandBuffer handle, VkSubpassContents /*contents*/) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  recordPassEnd(commands);
  ++commands.bound().renderPass.subpass;
  SubpassRecorder(commands).begin();
}

void entry::vkCmdNextSubpass2(VkCommandBuffer commands, const VkSubpassBeginInfo* begin,
                              const VkSubpassEndInfo* /*end*/) {
  vkCmdNextSubpass(commands, begin->contents);
}

void entry::vkCmdEndRenderPass(VkCommandBuffer handle) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  recordPassEnd(commands);
  RenderPassInstance& instance = commands.bound().renderPass;
  if (instance.renderPass) recordBarriersAfterPass(commands, instance);
  instance.renderPass.reset();
}

void entry::vkCmdEndRenderPass2(VkCommandBuffer commands, const VkSubpassEndInfo* /*end*/) {
  vkCmdEndRenderPass(commands);
}

}  // namespace scoria::icd
