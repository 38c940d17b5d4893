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
  bool isImported() const { return isImported_; }
  bool isHostVisible() const { return (type_.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) != 0; }
  std::byte* hostBytes() const;  // what a mapping shows

 private:
  uint64_t sizeBytes_;
  VkMemoryType type_;
  bool isImported_;
  uint64_t opaqueAddress_ = 0;
  std::shared_ptr<memory::Backing> backing_;
};

// Fills in a resource's requirements, and the structures chained to them.
void describeRequirements(const Device& device, uint64_t sizeBytes, uint64_t alignment, bool isSparse,
                          VkMemoryRequirements2& requirements);

}  // namespace scoria::icd
