// What can be done with each format, and the largest images of each type.
#pragma once

#include "icd/base/object.hpp"
#include "image/layout.hpp"

namespace scoria::icd {

inline constexpr uint32_t kMaxImageSide = 1U << (image::kMaxLevels - 1);
inline constexpr uint32_t kMaxVolumeSide = 2048;
inline constexpr uint32_t kMaxImageLayers = 2048;
inline constexpr VkSampleCountFlags kSampleCounts = VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT;

// Throws an Error about `parent` if there is no such format.
const image::Format& requireFormat(const Object& parent, VkFormat format);

VkImageFormatProperties imageLimits(const image::Format& format, VkImageType type, VkImageTiling tiling,
                                    VkImageCreateFlags flags);

bool isAttachable(const image::Format& format);
bool isVertexFormat(const image::Format& format);

}  // namespace scoria::icd
