// The bytes that stand for image views, texel buffers and samplers in descriptor sets and descriptor buffers.
#pragma once

#include <cstddef>
#include <cstdint>

#include "icd/base/vulkan.hpp"
#include "icd/instance/descriptor_sizes.hpp"

namespace scoria::icd {

// The handles are not null.
void writeImageDescriptor(VkImageView view, std::byte* out);
void writeSamplerDescriptor(VkSampler sampler, std::byte* out);
void writeTexelBufferDescriptor(VkBufferView view, std::byte* out);
void writeTexelBufferDescriptor(const VkDescriptorAddressInfoEXT& info, std::byte* out);

}  // namespace scoria::icd
