// The API's clear values, in the form that is encoded into texels.
#pragma once

#include <bit>

#include "icd/base/vulkan.hpp"
#include "image/encode.hpp"

namespace scoria::icd {

// The part of `value` that applies to a plane.
inline image::Color clearValueFor(image::Aspect aspect, const VkClearValue& value) {
  if (aspect == image::Aspect::Color) return std::to_array(value.color.uint32);
  const auto [depth, stencil] = value.depthStencil;
  return {aspect == image::Aspect::Depth ? std::bit_cast<uint32_t>(depth) : stencil};
}

}  // namespace scoria::icd
