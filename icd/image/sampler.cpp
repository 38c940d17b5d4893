// VkSampler, which is the descriptor that it gives to shaders.
#include <algorithm>
#include <bit>
#include <cstring>

#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/device/device_child.hpp"
#include "icd/device/endings.hpp"
#include "icd/entry_points.hpp"
#include "icd/image/descriptors.hpp"

namespace scoria::icd {
namespace {

std::array<uint32_t, 4> borderBits(const VkSamplerCreateInfo& info) {
  constexpr auto kOne = std::bit_cast<uint32_t>(1.0F);
  const auto* custom = findIn<VkSamplerCustomBorderColorCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);
  switch (info.borderColor) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK: return {0, 0, 0, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return {0, 0, 0, 1};
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE: return {kOne, kOne, kOne, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return {1, 1, 1, 1};
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT:
      return custom != nullptr ? std::to_array(custom->customBorderColor.uint32) : std::array<uint32_t, 4>{};
    default: return {};
  }
}

image::SamplerDescriptor describeSampler(const VkSamplerCreateInfo& info) {
  const auto* reduction =
      findIn<VkSamplerReductionModeCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO);
  return {.state = {.written = 1,
                    .magFilter = static_cast<image::Filter>(info.magFilter),
                    .minFilter = static_cast<image::Filter>(info.minFilter),
                    .mipFilter = static_cast<image::Filter>(info.mipmapMode),
                    .addressModes = {static_cast<image::AddressMode>(info.addressModeU),
                                     static_cast<image::AddressMode>(info.addressModeV),
                                     static_cast<image::AddressMode>(info.addressModeW)},
                    .compareOp = info.compareEnable != VK_FALSE ? static_cast<image::CompareOp>(info.compareOp)
                                                                : image::CompareOp::Never,
                    .reduction = reduction != nullptr ? static_cast<image::Reduction>(reduction->reductionMode)
                                                      : image::Reduction::WeightedAverage,
                    .unnormalized = info.unnormalizedCoordinates != VK_FALSE,
                    .seamless = (info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) == 0,
                    .anisotropic = info.anisotropyEnable != VK_FALSE && info.maxAnisotropy > 1},
          .lodBias = std::clamp(info.mipLodBias, -image::kMaxLodBias, image::kMaxLodBias),
          .minLod = info.minLod,
          .maxLod = info.maxLod,
          .border = borderBits(info),
          .maxAnisotropy = info.anisotropyEnable != VK_FALSE ? info.maxAnisotropy : 0};
}

struct Sampler : DeviceChild<Sampler, VkSampler, VK_OBJECT_TYPE_SAMPLER> {
  Sampler(Device& device, const VkSamplerCreateInfo& info)
      : DeviceChild(device),
        descriptor(describeSampler(info)),
        serial(device, (info.flags & VK_SAMPLER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT) != 0,
               "vkDestroySampler") {
    descriptor.serial = serial.number();
  }

  image::SamplerDescriptor descriptor;
  Serial serial;
};

}  // namespace

void writeSamplerDescriptor(VkSampler sampler, std::byte* out) {
  std::memcpy(out, &Sampler::from(sampler)->descriptor, kSamplerDescriptorBytes);
}

VkResult entry::vkCreateSampler(VkDevice device, const VkSamplerCreateInfo* info,
                                const VkAllocationCallbacks* allocator, VkSampler* sampler) {
  return create<Sampler>(*Device::from(device), allocator, sampler, *info);
}

void entry::vkDestroySampler(VkDevice /*device*/, VkSampler sampler, const VkAllocationCallbacks* allocator) {
  destroy<Sampler>(sampler, allocator);
}

VkResult entry::vkGetSamplerOpaqueCaptureDescriptorDataEXT(VkDevice /*device*/,
                                                           const VkSamplerCaptureDescriptorDataInfoEXT* /*info*/,
                                                           void* data) {
  std::memset(data, 0, kSamplerCaptureBytes);
  return VK_SUCCESS;
}

// Vulkan 1.1 has these two commands even where the feature is absent.
VkResult entry::vkCreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo*,
                                               const VkAllocationCallbacks*, VkSamplerYcbcrConversion*) {
  throw Error(VK_ERROR_FEATURE_NOT_PRESENT, *Device::from(device), "the device has no feature samplerYcbcrConversion");
}

void entry::vkDestroySamplerYcbcrConversion(VkDevice, VkSamplerYcbcrConversion, const VkAllocationCallbacks*) {}

}  // namespace scoria::icd
