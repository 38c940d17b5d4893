// VkDeviceMemory: host pages, either the driver's or imported from the program, and an opaque capture address.
#pragma once

#include <memory>

#include "icd/base/object.hpp"

namespace scoria::memory {
class Backing;
}

namespace scoria::icd {

// Type 1 is device-local and type 0 is not. Both are host-visible, coherent and cached, and suit every resource.
inline constexpr uint32_t kMemoryTypeCount = 2;
inline constexpr uint32_t kAllMemoryTypes = (1U << kMemoryTypeCount) - 1;

inline constexpr VkExternalMemoryHandleTypeFlags kHostPointerHandleTypes =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT |
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT;

class DeviceMemory : public DeviceChild<DeviceMemory, VkDeviceMemory, VK_OBJECT_TYPE_DEVICE_MEMORY> {
 public:
  DeviceMemory(Device& owner, const VkMemoryAllocateInfo& info);
  ~DeviceMemory();

  uint64_t sizeBytes() const { return sizeBytes_; }
  const std::shared_ptr<memory::Backing>& backing() const { return backing_; }
  uint64_t opaqueAddress() const { return opaqueAddress_; }

 private:
  uint64_t sizeBytes_;
  uint32_t typeIndex_;
  uint64_t opaqueAddress_ = 0;
  std::shared_ptr<memory::Backing> backing_;
};

// Fills in a resource's requirements, and the structures chained to them.
void describeRequirements(uint64_t sizeBytes, uint64_t alignment, VkMemoryRequirements2& requirements);

}  // namespace scoria::icd
