// VkDeviceMemory: host pages, either the driver's or imported from the program, and an opaque capture address.
#pragma once

#include <memory>

#include "icd/device/device_child.hpp"
#include "icd/instance/physical_device.hpp"

namespace scoria::memory {
class Backing;
}

namespace scoria::icd {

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
  bool isImported_;
  uint64_t opaqueAddress_ = 0;
  std::shared_ptr<memory::Backing> backing_;
};

// Fills in a resource's requirements, and the structures chained to them.
void describeRequirements(uint64_t sizeBytes, uint64_t alignment, VkMemoryRequirements2& requirements);

}  // namespace scoria::icd
