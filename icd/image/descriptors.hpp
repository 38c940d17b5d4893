// The bytes that stand for image views, texel buffers and samplers in descriptor sets and descriptor buffers.
#pragma once

#include <cstddef>
#include <cstdint>

#include "icd/base/vulkan.hpp"
#include "image/descriptor.hpp"

namespace scoria::icd {

// A combined descriptor is an image's followed by a sampler's. All zeros is the null descriptor.
inline constexpr uint32_t kImageDescriptorBytes = sizeof(image::ViewDescriptor);
inline constexpr uint32_t kSamplerDescriptorBytes = sizeof(image::SamplerDescriptor);

// An image's capture data is its device address. The other two need none to replay, so theirs is a word of zeros.
inline constexpr uint32_t kImageCaptureBytes = 8;
inline constexpr uint32_t kImageViewCaptureBytes = 4;
inline constexpr uint32_t kSamplerCaptureBytes = 4;

// The handles are not null.
void writeImageDescriptor(VkImageView view, std::byte* out);
void writeSamplerDescriptor(VkSampler sampler, std::byte* out);
void writeTexelBufferDescriptor(VkBufferView view, std::byte* out);
void writeTexelBufferDescriptor(const VkDescriptorAddressInfoEXT& info, std::byte* out);

}  // namespace scoria::icd
