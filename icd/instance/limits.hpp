// The limits that the driver's objects enforce or rely on, and the whole set as the API reports it.
#pragma once

#include "icd/base/vulkan.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

inline constexpr uint64_t kMaxAllocationBytes = uint64_t{1} << 40;
inline constexpr uint64_t kBufferAlignmentBytes = 64;      // a cache line, and the widest vector
inline constexpr uint32_t kStructureAlignmentBytes = 256;  // of an acceleration structure, and of a serialised one
inline constexpr uint32_t kScratchAlignmentBytes = 128;    // of a build, as on most GPUs
inline constexpr uint64_t kSparseBlockBytes = 65536;

// With SCORIA_DEVICE=discrete. The first is the most that Vulkan allows for offsets and atoms.
inline constexpr uint64_t kCardAlignmentBytes = 256;
inline constexpr uint64_t kCardImageAlignmentBytes = 4096;

inline constexpr uint32_t kMaxDescriptors = 1U << 20;  // of one type in a stage or a pipeline layout
inline constexpr uint32_t kMaxDescriptorsPerSet = 1U << 23;
inline constexpr uint32_t kMaxDynamicBuffers = 32;  // of each of the two types
inline constexpr uint32_t kMaxPushDescriptors = 32;
inline constexpr uint32_t kMaxInlineBlockBytes = 4096;
inline constexpr uint32_t kMaxInlineBlocks = 32;

inline constexpr uint32_t kMinSubgroupSize = 4;
inline constexpr uint32_t kMaxSubgroupSize = 64;

inline constexpr VkShaderStageFlags kRayStages = VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR |
                                                 VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR |
                                                 VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR;
inline constexpr uint32_t kMaxLaunchIds = 1U << 30;
inline constexpr uint32_t kTableAlignmentBytes = 32;  // of a shader binding table
inline constexpr uint32_t kRecordAlignmentBytes = 16;
inline constexpr uint32_t kMaxRecordStrideBytes = 1U << 14;

VkPhysicalDeviceLimits makeLimits(const settings::Settings& settings);

}  // namespace scoria::icd
