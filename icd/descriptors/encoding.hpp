// The bytes of each type of descriptor. They are the same in sets, push descriptors and descriptor buffers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "compiler/interface/options.hpp"
#include "icd/base/vulkan.hpp"
#include "icd/image/descriptors.hpp"

namespace scoria::icd {

// Storage for descriptors is an array of these.
struct alignas(kDescriptorAlignmentBytes) DescriptorUnit {
  std::byte bytes[kDescriptorAlignmentBytes];
};

constexpr bool isDynamic(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

constexpr bool isTexelBuffer(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

constexpr bool hasSampler(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

// A sampler is always the last part of its descriptor.
inline uint32_t samplerOffsetBytes(VkDescriptorType type) { return descriptorBytes(type) - kSamplerDescriptorBytes; }

// `info` is the VkDescriptorBufferInfo, VkDescriptorImageInfo or handle that `type` calls for, at any alignment.
// With `keepSampler` it leaves the descriptor's sampler alone, and does not look at the one in `info`.
void encodeDescriptor(VkDescriptorType type, const void* info, bool keepSampler, std::byte* out);

// For a write of a type that `out` is not laid out for. A shader that uses it gets a report that names the type.
void encodeMisfit(VkDescriptorType written, std::span<std::byte> out);

}  // namespace scoria::icd
