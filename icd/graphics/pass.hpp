// A subpass, or an instance of dynamic rendering, as it is recorded: both come down to this.
#pragma once

#include <array>

#include "icd/base/vulkan.hpp"
#include "icd/image/views.hpp"
#include "image/encode.hpp"
#include "image/resolve.hpp"
#include "raster/target.hpp"

namespace scoria::icd {

class CommandBuffer;

struct PassAttachment {
  ViewPlane plane;
  uint32_t clearedViews = 0;  // a bit for each view, or bit zero for all layers if the pass has no views
  image::Color clearValue{};
  bool isKept = true;
  ViewPlane resolved;  // where it is resolved to at the end, if anywhere
  image::ResolveMode resolveMode = image::ResolveMode::Average;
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

raster::Rect rectOf(const VkRect2D& rect);

// `chain` is the pNext of the begin info, where a group of devices may give each an area of its own.
raster::Rect renderAreaOf(const VkRect2D& area, const void* chain);

// Throws Error for an attachment that cannot be drawn to.
void recordPassBegin(CommandBuffer& commands, Pass pass);
void recordPassEnd(CommandBuffer& commands);

}  // namespace scoria::icd
