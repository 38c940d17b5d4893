// A subpass, or an instance of dynamic rendering, as it is recorded: both come down to this.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "icd/base/vulkan.hpp"
#include "icd/image/views.hpp"
#include "image/encode.hpp"
#include "image/resolve.hpp"
#include "raster/target.hpp"

namespace scoria::icd {

class CommandBuffer;

// What the race check needs to know of an attachment.
struct AttachmentOps {
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_NONE;
  uint32_t loadedViews = 0;                  // as PassAttachment::clearedViews
  std::optional<VkAttachmentStoreOp> store;  // none if the render pass goes on using it
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
};

struct PassAttachment {
  ViewPlane plane;
  uint32_t clearedViews = 0;  // a bit for each view, or bit zero for all layers if the pass has no views
  image::Color clearValue{};
  bool isKept = true;
  ViewPlane resolved;  // where it is resolved to at the end, if anywhere
  image::ResolveMode resolveMode = image::ResolveMode::Average;
  AttachmentOps ops;
};

struct Pass {
  std::array<PassAttachment, graphics::kAttachmentCount> attachments;
  raster::Rect area;
  uint32_t layers = 1;
  uint32_t viewMask = 0;
  std::string_view command;  // the API name for reports
};

constexpr image::Aspect aspectOfAttachment(uint32_t attachment) {
  using graphics::kDepthAttachment;
  return attachment < kDepthAttachment    ? image::Aspect::Color
         : attachment == kDepthAttachment ? image::Aspect::Depth
                                          : image::Aspect::Stencil;
}

// Calls visit(layer) for those of an attachment's `present` layers that a pass with these views, or else layers,
// covers.
template <class Visit>
void forEachDrawnLayer(uint32_t viewMask, uint32_t layers, uint32_t present, Visit visit) {
  for (uint32_t layer = 0; layer < present; ++layer) {
    if (raster::isDrawnLayer(layer, layers, viewMask)) visit(layer);
  }
}

raster::Rect rectOf(const VkRect2D& rect);

// `chain` is the pNext of the begin info, where a group of devices may give each an area of its own.
raster::Rect renderAreaOf(const VkRect2D& area, const void* chain);

// Throws Error for an attachment that cannot be drawn to.
void recordPassBegin(CommandBuffer& commands, Pass pass);
void recordPassEnd(CommandBuffer& commands);

}  // namespace scoria::icd
