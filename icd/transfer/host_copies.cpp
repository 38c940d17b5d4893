// The copies to, from and between images that the host makes itself, with no queue.
//
// A subresource is rows of texels without padding, so VK_HOST_IMAGE_COPY_MEMCPY_BIT asks for what a copy does anyway.
#include "icd/base/error.hpp"
#include "icd/commands/discards.hpp"
#include "icd/entry_points.hpp"
#include "icd/transfer/copy_regions.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd {
namespace {

// Valid for as long as the caller's WorkGuard.
std::byte* firstByteOf(const Image& owner, const image::Box& box) {
  std::byte* start = owner.device().addressSpace().translate(owner.address(), owner.layout().sizeBytes());
  if (start == nullptr) {
    throw Error(VK_ERROR_MEMORY_MAP_FAILED, owner,
                "the host cannot copy an image that has no memory, or whose memory was freed");
  }
  return start + box.offsetBytes;
}

// Calls copy(texels, inImage, inHost, pointer) for each region of an image.
template <class Region, class Copy>
void forEachHostRegion(const Image& owner, std::span<const Region> regions, const Copy& copy) {
  const memory::AddressSpace::WorkGuard guard(owner.device().addressSpace());
  for (const Region& given : regions) {
    const LinearRegion region{given.memoryRowLength, given.memoryImageHeight, given.imageSubresource, given.imageOffset,
                              given.imageExtent};
    const image::Box inImage = boxInImage(owner, region);
    copy(firstByteOf(owner, inImage), inImage, linearBox(owner.layout(), region, inImage), given.pHostPointer);
  }
}

}  // namespace

VkResult entry::vkCopyMemoryToImageEXT(VkDevice /*device*/, const VkCopyMemoryToImageInfo* info) {
  forEachHostRegion(*Image::from(info->dstImage), std::span(info->pRegions, info->regionCount),
                    [](std::byte* texels, const image::Box& inImage, const image::Box& inHost, const void* pointer) {
                      image::copyRows(inHost, static_cast<const std::byte*>(pointer), inImage, texels, 0,
                                      inImage.totalRows());
                    });
  return VK_SUCCESS;
}

VkResult entry::vkCopyImageToMemoryEXT(VkDevice /*device*/, const VkCopyImageToMemoryInfo* info) {
  forEachHostRegion(*Image::from(info->srcImage), std::span(info->pRegions, info->regionCount),
                    [](const std::byte* texels, const image::Box& inImage, const image::Box& inHost, void* pointer) {
                      image::copyRows(inImage, texels, inHost, static_cast<std::byte*>(pointer), 0,
                                      inImage.totalRows());
                    });
  return VK_SUCCESS;
}

VkResult entry::vkCopyImageToImageEXT(VkDevice device, const VkCopyImageToImageInfo* info) {
  const Image& source = *Image::from(info->srcImage);
  const Image& destination = *Image::from(info->dstImage);
  const memory::AddressSpace::WorkGuard guard(Device::from(device)->addressSpace());
  for (const VkImageCopy2& region : std::span(info->pRegions, info->regionCount)) {
    forEachBoxToCopy(source, destination, region, [&](const image::Box& from, const image::Box& to) {
      image::copyRows(from, firstByteOf(source, from), to, firstByteOf(destination, to), 0, to.totalRows());
    });
  }
  return VK_SUCCESS;
}

// An image has one layout in memory, so only the `uninit` check has anything to do.
VkResult entry::vkTransitionImageLayoutEXT(VkDevice /*device*/, uint32_t count,
                                           const VkHostImageLayoutTransitionInfo* transitions) {
  for (const VkHostImageLayoutTransitionInfo& transition : std::span(transitions, count)) discardOnHost(transition);
  return VK_SUCCESS;
}

}  // namespace scoria::icd
