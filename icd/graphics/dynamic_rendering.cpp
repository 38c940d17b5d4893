// vkCmdBeginRendering. Suspending ends the pass and keeps everything, and resuming begins one that clears nothing.
#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/entry_points.hpp"
#include "icd/graphics/pass.hpp"
#include "icd/graphics/subpass_barriers.hpp"
#include "icd/transfer/clear_value.hpp"

namespace scoria::icd {
namespace {

PassAttachment dynamicAttachment(uint32_t attachment, const VkRenderingAttachmentInfo* info,
                                 const VkRenderingInfo& rendering) {
  if (info == nullptr || info->imageView == VK_NULL_HANDLE) return {};
  const image::Aspect aspect = aspectOfAttachment(attachment);
  const auto planeOf = [&](VkImageView view) { return ImageView::from(view)->planes[static_cast<size_t>(aspect)]; };
  const bool suspends = (rendering.flags & VK_RENDERING_SUSPENDING_BIT) != 0;
  PassAttachment result{.plane = planeOf(info->imageView),
                        .isKept = suspends || info->storeOp != VK_ATTACHMENT_STORE_OP_DONT_CARE};
  result.ops = {info->loadOp, (rendering.flags & VK_RENDERING_RESUMING_BIT) != 0 ? 0 : std::max(rendering.viewMask, 1U),
                suspends ? std::nullopt : std::optional(info->storeOp), info->imageLayout};
  if (info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR && (rendering.flags & VK_RENDERING_RESUMING_BIT) == 0) {
    result.clearedViews = std::max(rendering.viewMask, 1U);
    result.clearValue = clearValueFor(aspect, info->clearValue);
  }
  if (!suspends && info->resolveMode != VK_RESOLVE_MODE_NONE && info->resolveImageView != VK_NULL_HANDLE) {
    result.resolved = planeOf(info->resolveImageView);
    result.resolveMode = static_cast<image::ResolveMode>(info->resolveMode);
  }
  return result;
}

void discardIfAllowed(CommandBuffer& commands, const Pass& pass, uint32_t attachment,
                      const VkRenderingAttachmentInfo* info, VkRenderingFlags flags) {
  const PassAttachment& described = pass.attachments[attachment];
  if (described.plane.format == nullptr || !discardsTexels(commands)) return;
  const Discard discard{described.plane, pass.area, pass.layers, pass.viewMask};
  if (info->loadOp == VK_ATTACHMENT_LOAD_OP_DONT_CARE && (flags & VK_RENDERING_RESUMING_BIT) == 0)
    recordDiscard(commands, discard);
  if (!described.isKept) commands.bound().discardsAfterPass.push_back(discard);
}

}  // namespace

void entry::vkCmdBeginRendering(VkCommandBuffer handle, const VkRenderingInfo* info) {
  using namespace graphics;
  CommandBuffer& commands = *CommandBuffer::from(handle);
  if (info->colorAttachmentCount > kMaxColorAttachments)
    throw Error(VK_ERROR_UNKNOWN, commands, "vkCmdBeginRendering has more than maxColorAttachments");
  Pass pass{.area = renderAreaOf(info->renderArea, info->pNext),
            .layers = info->layerCount,
            .viewMask = info->viewMask,
            .command = "vkCmdBeginRendering"};
  const auto add = [&](uint32_t attachment, const VkRenderingAttachmentInfo* given) {
    pass.attachments[attachment] = dynamicAttachment(attachment, given, *info);
    discardIfAllowed(commands, pass, attachment, given, info->flags);
  };
  for (uint32_t i = 0; i < info->colorAttachmentCount; ++i) add(i, &info->pColorAttachments[i]);
  add(kDepthAttachment, info->pDepthAttachment);
  add(kStencilAttachment, info->pStencilAttachment);
  recordRenderingBegin(commands, (info->flags & VK_RENDERING_RESUMING_BIT) != 0);
  recordPassBegin(commands, pass);
}

void entry::vkCmdEndRendering(VkCommandBuffer commands) {
  recordPassEnd(*CommandBuffer::from(commands));
  recordRenderingEnd(*CommandBuffer::from(commands));
}

}  // namespace scoria::icd
