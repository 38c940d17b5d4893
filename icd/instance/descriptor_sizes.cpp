#include "icd/instance/descriptor_sizes.hpp"

#include "abi/dispatch.hpp"

namespace scoria::icd {

using abi::DescriptorKind;

DescriptorKind kindOf(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return DescriptorKind::Sampler;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: return DescriptorKind::CombinedImageSampler;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return DescriptorKind::Image;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: return DescriptorKind::InlineBlock;
    default: return DescriptorKind::Buffer;
  }
}

abi::DescriptorType typeOf(VkDescriptorType type) {
  using enum abi::DescriptorType;
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return Sampler;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: return CombinedImageSampler;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return SampledImage;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return StorageImage;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: return UniformTexelBuffer;
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return StorageTexelBuffer;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC: return UniformBuffer;
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return StorageBuffer;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return InputAttachment;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: return InlineBlock;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: return AccelerationStructure;
    default: return Unknown;
  }
}

uint32_t descriptorBytes(VkDescriptorType type) {
  switch (kindOf(type)) {
    case DescriptorKind::InlineBlock: return 1;
    case DescriptorKind::Image: return kImageDescriptorBytes;
    case DescriptorKind::Sampler: return kSamplerDescriptorBytes;
    case DescriptorKind::CombinedImageSampler: return kImageDescriptorBytes + kSamplerDescriptorBytes;
    case DescriptorKind::Buffer: break;
  }
  return sizeof(abi::BufferDescriptor);
}

}  // namespace scoria::icd
