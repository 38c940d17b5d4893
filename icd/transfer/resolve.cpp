#include "icd/transfer/resolve.hpp"

#include "icd/base/error.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/transfer/placed_box.hpp"
#include "image/blit.hpp"
#include "image/unset_texels.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {
namespace {

// `Region` is VkImageResolve or its "2" form, which has the same members.
template <class Region>
void recordImageResolve(VkCommandBuffer commands, const Image& source, const Image& destination,
                        std::span<const Region> regions) {
  const image::Format& format = source.layout().format();
  if (format.id != destination.layout().format().id || format.aspect != image::Aspect::Color ||
      !image::canBlitTo(format) || destination.layout().sampleCount() > 1) {
    throw Error(VK_ERROR_UNKNOWN, destination, "a resolve must go to one sample of the same colour format");
  }
  const uint32_t sampleCount = source.layout().sampleCount();
  for (const Region& region : regions) {
    const auto place = [&](const Image& owner, const VkImageSubresourceLayers& layers, const VkOffset3D& offset) {
      const image::Range range = layersOf(owner, layers, VK_IMAGE_ASPECT_COLOR_BIT);
      return PlacedBox{owner.address(), owner.locate(range, offset, std::bit_cast<image::Extent>(region.extent))};
    };
    const PlacedBox from = place(source, region.srcSubresource, region.srcOffset);
    const PlacedBox to = place(destination, region.dstSubresource, region.dstOffset);
    if (from.box.slices != to.box.slices * sampleCount) {
      throw Error(VK_ERROR_UNKNOWN, destination, "the two sides of a resolve differ in their count of layers");
    }
    CommandBuffer::from(commands)->record([=, &format](Executor& executor) {
      constexpr const char* kName = "vkCmdResolveImage";
      const std::span<const std::byte> samples = executor.read(from.transfer(kName, VK_PIPELINE_STAGE_2_RESOLVE_BIT));
      const std::span<std::byte> texels = executor.write(to.transfer(kName, VK_PIPELINE_STAGE_2_RESOLVE_BIT));
      if (samples.empty() || texels.empty()) return;
      resolveBox(executor, format, image::ResolveMode::Average, from.box, samples.data(), to.box, texels.data());
    });
  }
}

}  // namespace

void resolveBox(const Executor& executor, const image::Format& format, image::ResolveMode mode, const image::Box& from,
                const std::byte* source, const image::Box& to, std::byte* destination) {
  const uint32_t sampleCount = from.slices / to.slices;
  const bool takesOne =
      mode == image::ResolveMode::SampleZero || (mode == image::ResolveMode::Average && format.isInteger());
  const bool carriesUnset = executor.device().settings().checks.uninit && !takesOne;
  executor.forEachRun(to.totalRows(), to.rowBytes * sampleCount, [&](uint64_t firstRow, uint64_t rowCount) {
    image::resolveRows(format, mode, from, source, to, destination, firstRow, rowCount);
    if (carriesUnset) image::carryUnsetThroughResolve(format, from, source, to, destination, firstRow, rowCount);
  });
}

void entry::vkCmdResolveImage(VkCommandBuffer commands, VkImage source, VkImageLayout /*sourceLayout*/,
                              VkImage destination, VkImageLayout /*destinationLayout*/, uint32_t count,
                              const VkImageResolve* regions) {
  recordImageResolve(commands, *Image::from(source), *Image::from(destination), std::span(regions, count));
}

void entry::vkCmdResolveImage2(VkCommandBuffer commands, const VkResolveImageInfo2* info) {
  recordImageResolve(commands, *Image::from(info->srcImage), *Image::from(info->dstImage),
                     std::span(info->pRegions, info->regionCount));
}

}  // namespace scoria::icd
