// Turns the regions of copies into boxes, for the commands and for the host's own copies alike.
#pragma once

#include "host/function_ref.hpp"
#include "icd/transfer/placed_box.hpp"

namespace scoria::icd {

// Texels of an image, and how they lie in linear memory.
struct LinearRegion {
  uint32_t rowTexels = 0;  // zero for the extent's width
  uint32_t sliceRows = 0;  // zero for its height
  VkImageSubresourceLayers layers{};
  VkOffset3D offset{};
  VkExtent3D extent{};
};

image::Extent blocksOf(const image::Layout& layout, const VkExtent3D& texels);

// Throws Error if the region is empty or reaches outside the image.
image::Box boxInImage(const Image& owner, const LinearRegion& region);

// The other side of `inImage`, at offset zero.
image::Box linearBox(const image::Layout& layout, const LinearRegion& region, const image::Box& inImage);

// Calls visit(from, to) for each aspect of the region. Throws Error.
void forEachBoxToCopy(const Image& source, const Image& destination, const VkImageCopy2& region,
                      host::FunctionRef<void(const image::Box&, const image::Box&)> visit);

}  // namespace scoria::icd
