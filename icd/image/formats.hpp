// What can be done with each format, and the largest images of each type.
#pragma once

#include "icd/base/object.hpp"
#include "image/layout.hpp"

namespace scoria::icd {

inline constexpr uint32_t kMaxImageSide = 1U << (image::kMaxLevels - 1);
inline constexpr uint32_t kMaxVolumeSide = 2048;
inline constexpr uint32_t kMaxImageLayers = 2048;

// Throws an Error about `parent` if there is no such format.
const image::Format& requireFormat(const Object& parent, VkFormat format);

// They are the same for both tilings.
VkImageFormatProperties imageLimits(const image::Format& format, VkImageType type);

}  // namespace scoria::icd
