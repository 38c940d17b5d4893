// VkPhysicalDevice: the host's CPUs and memory, as the instance's settings present them.
#pragma once

#include <array>
#include <atomic>

#include "icd/base/object.hpp"
#include "icd/properties.hpp"
#include "icd/resources/device_memory.hpp"

namespace scoria::icd {

inline constexpr uint32_t kApiVersion = VK_MAKE_API_VERSION(0, 1, 3, VK_HEADER_VERSION);

struct QueueFamily {
  VkQueueFlags flags;
  uint32_t queueCount;
};

// The second is for programs that want a family of its own for asynchronous compute.
inline constexpr std::array kQueueFamilies{
    QueueFamily{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 8},
    QueueFamily{VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT, 8}};

class PhysicalDevice : public Handled<PhysicalDevice, VkPhysicalDevice, VK_OBJECT_TYPE_PHYSICAL_DEVICE> {
 public:
  explicit PhysicalDevice(Instance& owner);

  const Properties& properties() const { return properties_; }

  // Each memory type has a heap of its own, with the same index.
  std::array<std::atomic<uint64_t>, kMemoryTypeCount> heapUsageBytes{};

 private:
  Properties properties_;
};

}  // namespace scoria::icd
