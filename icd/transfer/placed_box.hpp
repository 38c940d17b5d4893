// What the commands that move texels share: the boxes that their regions name.
#pragma once

#include "icd/image/image.hpp"
#include "icd/resources/transfer.hpp"

namespace scoria::icd {

// A box in the image or buffer at an address.
struct PlacedBox {
  memory::DeviceAddress owner;
  image::Box box;
  uint64_t roomBytes = UINT64_MAX;  // these two are as in Transfer
  uint32_t alignmentBytes = 1;

  Transfer transfer(const char* command, ordering::Stages stage) const {
    return {.range = {owner, box.offsetBytes, box.spanBytes()},
            .command = command,
            .rows = box,
            .use = {stage},
            .roomBytes = roomBytes,
            .alignmentBytes = alignmentBytes};
  }
};

inline image::Range layersOf(const Image& owner, const VkImageSubresourceLayers& layers, VkImageAspectFlags aspect) {
  return owner.range({aspect, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount});
}

template <class Visit>
void forEachAspect(VkImageAspectFlags aspects, const Visit& visit) {
  for (VkImageAspectFlags rest = aspects; rest != 0; rest &= rest - 1) visit(rest & -rest);
}

}  // namespace scoria::icd
