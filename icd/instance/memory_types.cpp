#include "icd/instance/memory_types.hpp"

#include <array>

namespace scoria::icd {

std::span<const VkMemoryType> memoryTypes(const settings::Settings& settings) {
  constexpr VkMemoryPropertyFlags kLocal = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  constexpr VkMemoryPropertyFlags kCoherent =
      VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  constexpr VkMemoryPropertyFlags kCached = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  // A type whose flags are a subset of another's must come first.
  static constexpr auto kOfCpu =
      std::to_array<VkMemoryType>({{kCoherent | kCached, 0}, {kCoherent | kCached | kLocal, 1}});
  static constexpr auto kOfCard = std::to_array<VkMemoryType>(
      {{kCoherent, 0}, {kLocal, 1}, {kCached, 0}, {kCoherent | kCached, 0}, {kCoherent | kLocal, 1}});
  if (settings.isDiscrete) return kOfCard;
  return kOfCpu;
}

uint32_t memoryTypeBits(const settings::Settings& settings, VkMemoryPropertyFlags flags) {
  const std::span<const VkMemoryType> types = memoryTypes(settings);
  uint32_t bits = 0;
  for (size_t index = 0; index < types.size(); ++index) {
    if ((types[index].propertyFlags & flags) == flags) bits |= 1U << index;
  }
  return bits;
}

}  // namespace scoria::icd
