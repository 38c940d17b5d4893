// The memory types of each kind of device. Traces store their indices, so new ones go at the end.
#pragma once

#include <cstdint>
#include <span>

#include "icd/base/vulkan.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

// Heap 0 is the host's, and heap 1 is device-local.
inline constexpr uint32_t kMemoryHeapCount = 2;

// Each type suits every resource.
std::span<const VkMemoryType> memoryTypes(const settings::Settings& settings);

// A bit for each type that has all of `flags`.
uint32_t memoryTypeBits(const settings::Settings& settings, VkMemoryPropertyFlags flags = 0);

}  // namespace scoria::icd
