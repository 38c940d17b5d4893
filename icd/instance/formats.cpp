#include "icd/instance/formats.hpp"

#include <algorithm>
#include <bit>

#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "image/blit.hpp"
#include "rays/build/input.hpp"

namespace scoria::icd {
namespace {

using image::Format;

constexpr VkImageCreateFlags kImageFlags =
    VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT | VK_IMAGE_CREATE_ALIAS_BIT |
    VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT |
    VK_IMAGE_CREATE_EXTENDED_USAGE_BIT | VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT |
    VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT | VK_IMAGE_CREATE_SPARSE_BINDING_BIT |
    VK_IMAGE_CREATE_SPARSE_ALIASED_BIT;
constexpr VkFormatFeatureFlags2 kOlderFeatures = 0x7FFFFFFF;  // those that VkFormatFeatureFlags has
constexpr VkFormatFeatureFlags2 kWithoutFormat =
    VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT | VK_FORMAT_FEATURE_2_STORAGE_WRITE_WITHOUT_FORMAT_BIT;

VkFormatFeatureFlags2 attachmentFeatures(const Format& format) {
  if (!isAttachable(format)) return 0;
  if (format.aspect != image::Aspect::Color) return VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;
  return VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT |
         (format.isInteger() ? 0 : VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BLEND_BIT);
}

VkFormatFeatureFlags2 imageFeatures(const Format& format) {
  VkFormatFeatureFlags2 features = VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT |
                                   VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT | VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT |
                                   VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR | attachmentFeatures(format);
  if (!format.isInteger()) {
    features |=
        VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_LINEAR_BIT | VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_FILTER_MINMAX_BIT;
    if (format.aspect != image::Aspect::Color) features |= VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT;
  }
  if (image::canBlitFrom(format)) features |= VK_FORMAT_FEATURE_2_BLIT_SRC_BIT;
  if (image::canBlitTo(format)) features |= VK_FORMAT_FEATURE_2_BLIT_DST_BIT;
  if (format.isWritable()) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT | kWithoutFormat;
  if (format.hasAtomics()) features |= VK_FORMAT_FEATURE_2_STORAGE_IMAGE_ATOMIC_BIT;
  return features;
}

VkFormatFeatureFlags2 bufferFeatures(const Format& format) {
  if (format.isCompressed() || format.aspect != image::Aspect::Color) return 0;
  VkFormatFeatureFlags2 features = VK_FORMAT_FEATURE_2_UNIFORM_TEXEL_BUFFER_BIT;
  if (isVertexFormat(format)) features |= VK_FORMAT_FEATURE_2_VERTEX_BUFFER_BIT;
  if (rays::isCornerFormat(format)) features |= VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR;
  if (format.isWritable()) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_BIT | kWithoutFormat;
  if (format.hasAtomics()) features |= VK_FORMAT_FEATURE_2_STORAGE_TEXEL_BUFFER_ATOMIC_BIT;
  return features;
}

// With extended usage, it is enough that a view's format can have the usage. Each size of uncompressed block has a
// format that can have any, apart from the sizes of three channels.
VkImageUsageFlags possibleUsage(const Format& format, VkImageCreateFlags flags) {
  const bool hasPlainViews = format.aspect == image::Aspect::Color &&
                             (!format.isCompressed() || (flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) != 0);
  const bool isExtended =
      (flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) != 0 && hasPlainViews && std::has_single_bit(format.blockBytes);
  VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                            VK_IMAGE_USAGE_HOST_TRANSFER_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
  if (format.isWritable() || isExtended) usage |= VK_IMAGE_USAGE_STORAGE_BIT;
  if (isAttachable(format) || isExtended) {
    usage |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT |
             (format.aspect == image::Aspect::Color ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                                    : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
  }
  return usage;
}

bool isPossibleImage(const Format& format, const VkPhysicalDeviceImageFormatInfo2& info) {
  const auto* stencil =
      findIn<VkImageStencilUsageCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
  const VkImageUsageFlags usage = info.usage | (stencil != nullptr ? stencil->stencilUsage : 0);
  return static_cast<uint32_t>(info.type) <= VK_IMAGE_TYPE_3D &&
         (info.tiling == VK_IMAGE_TILING_OPTIMAL || info.tiling == VK_IMAGE_TILING_LINEAR) &&
         (info.flags & ~kImageFlags) == 0 && (usage & ~possibleUsage(format, info.flags)) == 0;
}

}  // namespace

bool isAttachable(const Format& format) {
  const bool fitsTiles = format.wordBytes == 4 || (format.wordBytes < 4 && format.wordBytes == format.blockBytes);
  return format.aspect != image::Aspect::Color || (format.codec == image::Codec::Plain && fitsTiles);
}

bool isVertexFormat(const Format& format) {
  return format.codec == image::Codec::Plain && format.aspect == image::Aspect::Color &&
         format.numeric != image::Numeric::Srgb;
}

const Format& requireFormat(const Object& parent, VkFormat format) {
  if (const Format* found = image::findFormat(format)) return *found;
  throw Error(VK_ERROR_FORMAT_NOT_SUPPORTED, parent, "VkFormat " + std::to_string(format) + " is not supported");
}

VkImageFormatProperties imageLimits(const Format& format, VkImageType type, VkImageTiling tiling,
                                    VkImageCreateFlags flags) {
  const bool canMultisample = isAttachable(format) && type == VK_IMAGE_TYPE_2D && tiling == VK_IMAGE_TILING_OPTIMAL &&
                              (flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) == 0;
  const bool isVolume = type == VK_IMAGE_TYPE_3D;
  const uint32_t side = isVolume ? kMaxVolumeSide : kMaxImageSide;
  return {.maxExtent = {side, type == VK_IMAGE_TYPE_1D ? 1 : side, isVolume ? side : 1},
          .maxMipLevels = static_cast<uint32_t>(std::bit_width(side)),
          .maxArrayLayers = isVolume ? 1 : kMaxImageLayers,
          .sampleCounts = canMultisample ? kSampleCounts : VkSampleCountFlags{VK_SAMPLE_COUNT_1_BIT},
          .maxResourceSize = image::kMaxPlaneBlocks * format.blockBytes};
}

void entry::vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice /*physicalDevice*/, VkFormat format,
                                                 VkFormatProperties2* properties) {
  const Format* found = image::findFormat(format);
  const VkFormatFeatureFlags2 ofImages = found != nullptr ? imageFeatures(*found) : 0;
  const VkFormatFeatureFlags2 ofBuffers = found != nullptr ? bufferFeatures(*found) : 0;
  VkFormatProperties& older = properties->formatProperties;
  older.linearTilingFeatures = older.optimalTilingFeatures = ofImages & kOlderFeatures;
  older.bufferFeatures = ofBuffers & kOlderFeatures;
  if (auto* newer = findOut<VkFormatProperties3>(properties->pNext, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3)) {
    newer->linearTilingFeatures = newer->optimalTilingFeatures = ofImages;
    newer->bufferFeatures = ofBuffers;
  }
}

void entry::vkGetPhysicalDeviceFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                                VkFormatProperties* properties) {
  VkFormatProperties2 answer{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};
  vkGetPhysicalDeviceFormatProperties2(physicalDevice, format, &answer);
  *properties = answer.formatProperties;
}

VkResult entry::vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice /*physicalDevice*/,
                                                          const VkPhysicalDeviceImageFormatInfo2* info,
                                                          VkImageFormatProperties2* properties) {
  properties->imageFormatProperties = {};
  const Format* format = image::findFormat(info->format);
  if (format == nullptr || !isPossibleImage(*format, *info)) return VK_ERROR_FORMAT_NOT_SUPPORTED;

  const auto* external = findIn<VkPhysicalDeviceExternalImageFormatInfo>(
      info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
  const VkExternalMemoryHandleTypeFlags handleType =
      external != nullptr ? external->handleType : VkExternalMemoryHandleTypeFlagBits{};
  if ((handleType & ~VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT) != 0) return VK_ERROR_FORMAT_NOT_SUPPORTED;
  if (handleType != 0 && (info->flags & VK_IMAGE_CREATE_SPARSE_BINDING_BIT) != 0) return VK_ERROR_FORMAT_NOT_SUPPORTED;
  if (auto* answer = findOut<VkExternalImageFormatProperties>(properties->pNext,
                                                              VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES)) {
    const VkExternalMemoryFeatureFlags features = handleType != 0 ? VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT : 0;
    answer->externalMemoryProperties = {features, 0, handleType};
  }
  if (auto* answer = findOut<VkSamplerYcbcrConversionImageFormatProperties>(
          properties->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES)) {
    answer->combinedImageSamplerDescriptorCount = 1;
  }
  if (auto* answer = findOut<VkHostImageCopyDevicePerformanceQuery>(
          properties->pNext, VK_STRUCTURE_TYPE_HOST_IMAGE_COPY_DEVICE_PERFORMANCE_QUERY)) {
    answer->optimalDeviceAccess = answer->identicalMemoryLayout = VK_TRUE;
  }
  properties->imageFormatProperties = imageLimits(*format, info->type, info->tiling, info->flags);
  return VK_SUCCESS;
}

VkResult entry::vkGetPhysicalDeviceImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                                         VkImageType type, VkImageTiling tiling,
                                                         VkImageUsageFlags usage, VkImageCreateFlags flags,
                                                         VkImageFormatProperties* properties) {
  const VkPhysicalDeviceImageFormatInfo2 info{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2, nullptr, format, type, tiling, usage, flags};
  VkImageFormatProperties2 answer{VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
  const VkResult result = vkGetPhysicalDeviceImageFormatProperties2(physicalDevice, &info, &answer);
  *properties = answer.imageFormatProperties;
  return result;
}

}  // namespace scoria::icd
