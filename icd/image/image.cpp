#include "icd/image/image.hpp"

#include <bit>
#include <cstring>

#include "icd/base/error.hpp"
#include "icd/device/binding_report.hpp"
#include "icd/device/device.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/image/descriptors.hpp"
#include "icd/instance/formats.hpp"
#include "icd/instance/limits.hpp"
#include "icd/resources/device_memory.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd {
namespace {

static_assert(kImageCaptureBytes == sizeof(memory::DeviceAddress));

image::Layout layOutImage(const Device& device, const VkImageCreateInfo& info) {
  const image::Format& format = requireFormat(device, info.format);
  const VkImageFormatProperties limits = imageLimits(format, info.imageType, info.tiling, info.flags);
  const auto require = [&](const char* what, uint32_t value, uint32_t greatest) {
    if (value >= 1 && value <= greatest) return;
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, device,
                std::string("the image's ") + what + " is " + std::to_string(value) + ", but must be from 1 to " +
                    std::to_string(greatest));
  };
  require("width", info.extent.width, limits.maxExtent.width);
  require("height", info.extent.height, limits.maxExtent.height);
  require("depth", info.extent.depth, limits.maxExtent.depth);
  require("count of levels", info.mipLevels, limits.maxMipLevels);
  require("count of layers", info.arrayLayers, limits.maxArrayLayers);
  // Only attachment formats may advertise samples, but programs take shaderStorageImageMultisample to cover R64 too.
  const bool isAtomicPlane = format.hasAtomics() && info.imageType == VK_IMAGE_TYPE_2D;
  require("count of samples", info.samples, std::bit_floor(isAtomicPlane ? kSampleCounts : limits.sampleCounts));

  const image::Shape shape = info.imageType == VK_IMAGE_TYPE_1D   ? image::Shape::Line
                             : info.imageType == VK_IMAGE_TYPE_2D ? image::Shape::Plane
                                                                  : image::Shape::Volume;
  const image::Layout layout(format, shape, {info.extent.width, info.extent.height, info.extent.depth}, info.mipLevels,
                             info.arrayLayers, info.samples);
  if (layout.planeBlocks() > image::kMaxPlaneBlocks) {
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, device,
                "the image needs " + std::to_string(layout.sizeBytes()) + " bytes, but maxResourceSize is " +
                    std::to_string(limits.maxResourceSize));
  }
  return layout;
}

std::optional<memory::Sparseness> sparsenessOf(const VkImageCreateInfo& info) {
  if ((info.flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) == 0) return std::nullopt;
  return memory::Sparseness{.needsOnePiece = true};
}

void describeImageRequirements(const Device& device, const image::Layout& layout, bool isSparse,
                               VkMemoryRequirements2& requirements) {
  const uint64_t alignment = device.settings().isDiscrete ? kCardImageAlignmentBytes : image::kPlaneAlignmentBytes;
  describeRequirements(device, layout.sizeBytes(), alignment, isSparse, requirements);
}

memory::DeviceAddress reserveImageAddress(Device& device, const VkImageCreateInfo& info, uint64_t sizeBytes) {
  const bool replayable = (info.flags & VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT) != 0;
  const auto* captured = findIn<VkOpaqueCaptureDescriptorDataCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
  memory::DeviceAddress requested{};
  if (captured != nullptr && captured->opaqueCaptureDescriptorData != nullptr) {
    std::memcpy(&requested, captured->opaqueCaptureDescriptorData, kImageCaptureBytes);
  }
  return device.addressSpace().reserve(replayable ? memory::Heap::ReplayImages : memory::Heap::Images, sizeBytes,
                                       requested);
}

void describeSubresource(const Object& subject, const image::Layout& layout, const VkImageSubresource& subresource,
                         VkSubresourceLayout2& answer) {
  answer.subresourceLayout = {};
  const image::Range range =
      rangeOf(layout, {subresource.aspectMask, subresource.mipLevel, 1, subresource.arrayLayer, 1});
  const std::optional<image::Box> box = layout.locate(range, {}, layout.blocks(range.firstLevel));
  if (!box) {
    throw Error(
        VK_ERROR_UNKNOWN, subject,
        "the image has no layer " + std::to_string(range.firstLayer) + " of level " + std::to_string(range.firstLevel));
  }
  answer.subresourceLayout = {box->offsetBytes, box->spanBytes(), box->rowPitchBytes, box->slicePitchBytes,
                              box->slicePitchBytes};
  if (auto* copied =
          findOut<VkSubresourceHostMemcpySize>(answer.pNext, VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE)) {
    copied->size = box->totalRows() * box->rowBytes;
  }
}

}  // namespace

uint32_t planeOf(const image::Layout& layout, VkImageAspectFlags aspects) {
  return aspects == VK_IMAGE_ASPECT_STENCIL_BIT ? layout.format().planeCount() - 1 : 0;
}

image::Range rangeOf(const image::Layout& layout, const VkImageSubresourceRange& range) {
  return {
      planeOf(layout, range.aspectMask), range.baseMipLevel,
      range.levelCount == VK_REMAINING_MIP_LEVELS ? layout.levelCount() - range.baseMipLevel : range.levelCount,
      range.baseArrayLayer,
      range.layerCount == VK_REMAINING_ARRAY_LAYERS ? layout.layerCount() - range.baseArrayLayer : range.layerCount};
}

Image::Image(Device& device, const VkImageCreateInfo& info)
    : DeviceChild(device),
      layout_(layOutImage(device, info)),
      sparseness_(sparsenessOf(info)),
      address_(reserveImageAddress(device, info, layout_.sizeBytes())) {
  if (sparseness_) adoptAsSparse(device, address_, *sparseness_);
}

Image::~Image() { endResource(device(), address_, layout_.sizeBytes(), "vkDestroyImage"); }

void Image::bind(const std::shared_ptr<memory::Backing>& backing, VkDeviceSize offset) {
  device().addressSpace().bind(address_, backing, offset);
  device().bindingReport().bind(*this, address_, layout_.sizeBytes(), *backing);
}

image::Box Image::locate(const image::Range& range, const VkOffset3D& firstTexel, const image::Extent& blocks) const {
  if (const auto box = layout_.locate(range, std::bit_cast<image::Extent>(firstTexel), blocks)) return *box;
  throw Error(VK_ERROR_UNKNOWN, *this,
              "a region of level " + std::to_string(range.firstLevel) + ", from layer " +
                  std::to_string(range.firstLayer) + ", is empty or reaches outside the image");
}

VkResult entry::vkCreateImage(VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* allocator,
                              VkImage* image) {
  return create<Image>(*Device::from(device), allocator, image, *info);
}

void entry::vkDestroyImage(VkDevice /*device*/, VkImage image, const VkAllocationCallbacks* allocator) {
  destroy<Image>(image, allocator);
}

VkResult entry::vkBindImageMemory(VkDevice /*device*/, VkImage image, VkDeviceMemory memory, VkDeviceSize offset) {
  Image::from(image)->bind(DeviceMemory::from(memory)->backing(), offset);
  return VK_SUCCESS;
}

void entry::vkGetImageMemoryRequirements2(VkDevice /*device*/, const VkImageMemoryRequirementsInfo2* info,
                                          VkMemoryRequirements2* requirements) {
  const Image& image = *Image::from(info->image);
  describeImageRequirements(image.device(), image.layout(), image.sparseTarget().sparseness.has_value(), *requirements);
}

void entry::vkGetImageMemoryRequirements(VkDevice device, VkImage image, VkMemoryRequirements* requirements) {
  const VkImageMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr, image};
  VkMemoryRequirements2 answer{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  vkGetImageMemoryRequirements2(device, &info, &answer);
  *requirements = answer.memoryRequirements;
}

void entry::vkGetDeviceImageMemoryRequirements(VkDevice device, const VkDeviceImageMemoryRequirements* info,
                                               VkMemoryRequirements2* requirements) {
  requirements->memoryRequirements = {};  // the answer for an image that cannot be made
  describeImageRequirements(*Device::from(device), layOutImage(*Device::from(device), *info->pCreateInfo),
                            sparsenessOf(*info->pCreateInfo).has_value(), *requirements);
}

void entry::vkGetImageSubresourceLayout(VkDevice device, VkImage image, const VkImageSubresource* subresource,
                                        VkSubresourceLayout* layout) {
  *layout = {};
  const VkImageSubresource2 asked{VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, nullptr, *subresource};
  VkSubresourceLayout2 answer{VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2};
  vkGetImageSubresourceLayout2EXT(device, image, &asked, &answer);
  *layout = answer.subresourceLayout;
}

void entry::vkGetImageSubresourceLayout2EXT(VkDevice /*device*/, VkImage image, const VkImageSubresource2* subresource,
                                            VkSubresourceLayout2* layout) {
  describeSubresource(*Image::from(image), Image::from(image)->layout(), subresource->imageSubresource, *layout);
}

void entry::vkGetDeviceImageSubresourceLayoutKHR(VkDevice handle, const VkDeviceImageSubresourceInfo* info,
                                                 VkSubresourceLayout2* layout) {
  const Device& device = *Device::from(handle);
  layout->subresourceLayout = {};  // the answer for an image that cannot be made
  describeSubresource(device, layOutImage(device, *info->pCreateInfo), info->pSubresource->imageSubresource, *layout);
}

VkResult entry::vkGetImageOpaqueCaptureDescriptorDataEXT(VkDevice /*device*/,
                                                         const VkImageCaptureDescriptorDataInfoEXT* info, void* data) {
  const memory::DeviceAddress address = Image::from(info->image)->address();
  std::memcpy(data, &address, kImageCaptureBytes);
  return VK_SUCCESS;
}

}  // namespace scoria::icd
