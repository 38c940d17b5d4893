#include "icd/transfer/copy_regions.hpp"

#include "icd/base/error.hpp"

namespace scoria::icd {

image::Extent blocksOf(const image::Layout& layout, const VkExtent3D& texels) {
  return image::blocksCovering(layout.format(), {texels.width, texels.height, texels.depth});
}

image::Box boxInImage(const Image& owner, const LinearRegion& region) {
  return owner.locate(layersOf(owner, region.layers, region.layers.aspectMask), region.offset,
                      blocksOf(owner.layout(), region.extent));
}

image::Box linearBox(const image::Layout& layout, const LinearRegion& region, const image::Box& inImage) {
  const image::Extent pitch = blocksOf(layout, {region.rowTexels != 0 ? region.rowTexels : region.extent.width,
                                                region.sliceRows != 0 ? region.sliceRows : region.extent.height, 1});
  image::Box box = inImage;
  box.offsetBytes = 0;
  box.rowPitchBytes = uint64_t{pitch[0]} * layout.planeFormat(planeOf(layout, region.layers.aspectMask)).blockBytes;
  box.slicePitchBytes = box.rowPitchBytes * pitch[1];
  return box;
}

// The extent is in the source's texels. Each block becomes one block, and slices and layers stand for each other.
void forEachBoxToCopy(const Image& source, const Image& destination, const VkImageCopy2& region,
                      host::FunctionRef<void(const image::Box&, const image::Box&)> visit) {
  const image::Extent blocks = blocksOf(source.layout(), region.extent);
  forEachAspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
    const image::Box from = source.locate(layersOf(source, region.srcSubresource, aspect), region.srcOffset, blocks);
    const image::Box to = destination.locate(layersOf(destination, region.dstSubresource, aspect), region.dstOffset,
                                             {blocks[0], blocks[1], from.slices});
    if (!to.hasSizeOf(from)) {
      throw Error(VK_ERROR_UNKNOWN, destination,
                  "the two sides of a copy differ in their size of texel block or their count of layers");
    }
    visit(from, to);
  });
}

}  // namespace scoria::icd
