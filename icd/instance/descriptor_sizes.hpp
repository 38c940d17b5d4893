// How large descriptors and their capture data are, which the device's properties tell the program.
#pragma once

#include <cstdint>
#include "compiler/interface/options.hpp"
#include "icd/base/vulkan.hpp"
#include "image/descriptor.hpp"

namespace scoria::icd {

inline constexpr uint32_t kDescriptorAlignmentBytes = 16;

// A combined descriptor is an image's followed by a sampler's. All zeros is the null descriptor.
inline constexpr uint32_t kImageDescriptorBytes = sizeof(image::ViewDescriptor);
inline constexpr uint32_t kSamplerDescriptorBytes = sizeof(image::SamplerDescriptor);

// An image's capture data is its device address. The other two need none to replay, so theirs is a word of zeros.
inline constexpr uint32_t kImageCaptureBytes = 8;
inline constexpr uint32_t kImageViewCaptureBytes = 4;
inline constexpr uint32_t kSamplerCaptureBytes = 4;

abi::DescriptorKind kindOf(VkDescriptorType type);
abi::DescriptorType typeOf(VkDescriptorType type);

// One for an inline uniform block, whose elements are bytes.
uint32_t descriptorBytes(VkDescriptorType type);

}  // namespace scoria::icd
