// VkPhysicalDevice: the host's CPUs and memory, as the instance's settings present them.
#pragma once

#include <array>
#include <atomic>

#include "icd/base/object.hpp"
#include "icd/instance/instance.hpp"
#include "icd/instance/memory_types.hpp"
#include "icd/properties.hpp"

namespace scoria::icd {

inline constexpr uint32_t kApiVersion = VK_MAKE_API_VERSION(0, 1, 3, VK_HEADER_VERSION);

inline constexpr VkExternalMemoryHandleTypeFlags kHostPointerHandleTypes =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT |
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT;

struct QueueFamily {
  VkQueueFlags flags;
  uint32_t queueCount;
};

// The second is for programs that want a family of its own for asynchronous compute.
inline constexpr std::array kQueueFamilies{
    QueueFamily{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT, 8},
    QueueFamily{VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT | VK_QUEUE_SPARSE_BINDING_BIT, 8}};

class PhysicalDevice : public Handled<PhysicalDevice, VkPhysicalDevice, VK_OBJECT_TYPE_PHYSICAL_DEVICE> {
 public:
  explicit PhysicalDevice(Instance& owner);

  Instance& instance() const { return instance_; }
  const Properties& properties() const { return properties_; }
  uint64_t heapSizeBytes() const { return heapSizeBytes_; }

  std::array<std::atomic<uint64_t>, kMemoryHeapCount> heapUsageBytes{};

 private:
  Instance& instance_;
  Properties properties_;
  uint64_t heapSizeBytes_;  // read once: a cgroup's limit can change, but a heap's size may not
};

}  // namespace scoria::icd
