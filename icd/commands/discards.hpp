// Where Vulkan lets a device throw texels away, the `uninit` check does: at a transition from
// VK_IMAGE_LAYOUT_UNDEFINED, and at a DONT_CARE load or store. Without that check, these record nothing.
#pragma once

#include <span>

#include "icd/base/vulkan.hpp"
#include "icd/image/views.hpp"
#include "raster/rect.hpp"

namespace scoria::icd {

class CommandBuffer;

// Some layers of an attachment: those of its views, or the first `layerCount` if it has none.
struct Discard {
  ViewPlane plane;
  raster::Rect area;
  uint32_t layerCount = 1;
  uint32_t viewMask = 0;
};

bool discardsTexels(const CommandBuffer& commands);

void recordDiscard(CommandBuffer& commands, const Discard& discard);

void recordDiscards(CommandBuffer& commands, std::span<const VkImageMemoryBarrier> barriers);
void recordDiscards(CommandBuffer& commands, const VkDependencyInfo& dependency);

// Takes effect at once.
void discardOnHost(const VkHostImageLayoutTransitionInfo& transition);

}  // namespace scoria::icd
