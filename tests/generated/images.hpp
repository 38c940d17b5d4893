// The formats of generated images: one for each type of element, holding its bits as they are.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <string>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

struct ImageFormat {
  Type type;
  VkFormat format;
  const char* qualifier;
};

inline constexpr std::array<ImageFormat, 12> kImageFormats{{
    {{Scalar::U8, 1}, VK_FORMAT_R8_UINT, "r8ui"},
    {{Scalar::U8, 4}, VK_FORMAT_R8G8B8A8_UINT, "rgba8ui"},
    {{Scalar::I8, 4}, VK_FORMAT_R8G8B8A8_SINT, "rgba8i"},
    {{Scalar::U16, 2}, VK_FORMAT_R16G16_UINT, "rg16ui"},
    {{Scalar::I16, 1}, VK_FORMAT_R16_SINT, "r16i"},
    {{Scalar::U32, 1}, VK_FORMAT_R32_UINT, "r32ui"},
    {{Scalar::U32, 4}, VK_FORMAT_R32G32B32A32_UINT, "rgba32ui"},
    {{Scalar::I32, 2}, VK_FORMAT_R32G32_SINT, "rg32i"},
    {{Scalar::F16, 1}, VK_FORMAT_R16_SFLOAT, "r16f"},
    {{Scalar::F16, 4}, VK_FORMAT_R16G16B16A16_SFLOAT, "rgba16f"},
    {{Scalar::F32, 1}, VK_FORMAT_R32_SFLOAT, "r32f"},
    {{Scalar::F32, 4}, VK_FORMAT_R32G32B32A32_SFLOAT, "rgba32f"},
}};

inline const ImageFormat& imageFormatOf(Type type) {
  size_t index = 0;
  while (kImageFormats.at(index).type != type) ++index;
  return kImageFormats[index];
}

// What GLSL puts before `image2D`, `sampler2D` and `vec4` for this type of element.
inline std::string prefixOf(Type type) { return isFloat(type.scalar) ? "" : isSigned(type.scalar) ? "i" : "u"; }

}  // namespace scoria::tests::generated
