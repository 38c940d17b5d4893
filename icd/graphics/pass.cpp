#include "icd/graphics/pass.hpp"

#include <algorithm>
#include <utility>

#include "icd/base/error.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/entry_points.hpp"
#include "icd/graphics/rendering.hpp"
#include "icd/instance/formats.hpp"
#include "icd/transfer/clear_value.hpp"

namespace scoria::icd {

using graphics::kDepthAttachment;
using graphics::kMaxColorAttachments;
using graphics::kStencilAttachment;

raster::Rect rectOf(const VkRect2D& rect) {
  const auto limited = [](int64_t at) {
    return static_cast<int32_t>(std::clamp<int64_t>(at, 0, raster::kMaxTargetSide));
  };
  return {limited(rect.offset.x), limited(rect.offset.y), limited(int64_t{rect.offset.x} + rect.extent.width),
          limited(int64_t{rect.offset.y} + rect.extent.height)};
}

raster::Rect renderAreaOf(const VkRect2D& area, const void* chain) {
  const auto* group =
      findIn<VkDeviceGroupRenderPassBeginInfo>(chain, VK_STRUCTURE_TYPE_DEVICE_GROUP_RENDER_PASS_BEGIN_INFO);
  return rectOf(group != nullptr && group->deviceRenderAreaCount != 0 ? group->pDeviceRenderAreas[0] : area);
}

void recordPassBegin(CommandBuffer& commands, Pass pass) {
  const auto refuse = [&](const std::string& problem) {
    throw Error(VK_ERROR_UNKNOWN, commands, std::string(pass.command) + " has " + problem);
  };
  if (pass.viewMask >> raster::kMaxViews != 0) refuse("a view beyond maxMultiviewViewCount");
  for (const PassAttachment& attachment : pass.attachments) {
    if (attachment.plane.format == nullptr) continue;
    for (const ViewPlane& plane : {attachment.plane, attachment.resolved}) {
      if (plane.format == nullptr) continue;
      if (!isAttachable(*plane.format) || plane.format->blockBytes != attachment.plane.format->blockBytes ||
          plane.samples > graphics::kMaxSamples) {
        refuse("an attachment of format " + std::string(plane.format->name) + " that cannot be drawn or resolved to");
      }
      pass.area = pass.area & rectOf({{}, {plane.extent[0], plane.extent[1]}});
    }
    if (attachment.resolved.samples != 1) refuse("a resolve attachment with more than one sample");
  }
  commands.record([pass](Executor& executor) { Rendering::of(executor).begin(pass); });
}

void recordPassEnd(CommandBuffer& commands) {
  commands.record([](Executor& executor) { Rendering::of(executor).end(); });
  for (const Discard& discard : std::exchange(commands.bound().discardsAfterPass, {})) recordDiscard(commands, discard);
}

void entry::vkCmdClearAttachments(VkCommandBuffer handle, uint32_t count, const VkClearAttachment* clears,
                                  uint32_t rectCount, const VkClearRect* rects) {
  CommandBuffer& commands = *CommandBuffer::from(handle);
  const auto record = [&, kept = commands.keep(rects, rectCount)](uint32_t attachment, const VkClearValue& value) {
    commands.record(
        [attachment, kept, color = clearValueFor(aspectOfAttachment(attachment), value)](Executor& executor) {
          for (const VkClearRect& rect : kept)
            Rendering::of(executor).clear(attachment, color, rectOf(rect.rect), rect.baseArrayLayer, rect.layerCount);
        });
  };
  for (const VkClearAttachment& clear : std::span(clears, count)) {
    if ((clear.aspectMask & VK_IMAGE_ASPECT_COLOR_BIT) != 0 && clear.colorAttachment < kMaxColorAttachments)
      record(clear.colorAttachment, clear.clearValue);
    if ((clear.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) != 0) record(kDepthAttachment, clear.clearValue);
    if ((clear.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT) != 0) record(kStencilAttachment, clear.clearValue);
  }
}

}  // namespace scoria::icd
