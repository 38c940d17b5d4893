// VkPrivateDataSlot. The values are kept by the objects, so that they go when an object does.
#include "icd/device/device.hpp"
#include "icd/device/device_child.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

class PrivateDataSlot : public DeviceChild<PrivateDataSlot, VkPrivateDataSlot, VK_OBJECT_TYPE_PRIVATE_DATA_SLOT> {
 public:
  explicit PrivateDataSlot(Device& owner) : DeviceChild(owner), serial(owner.nextSerial()) {}

  const uint64_t serial;  // unlike the handle it is never reused, so a new slot cannot see an old one's values
};

}  // namespace

VkResult entry::vkCreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo* /*info*/,
                                        const VkAllocationCallbacks* callbacks, VkPrivateDataSlot* slot) {
  return create<PrivateDataSlot>(*Device::from(device), callbacks, slot);
}

void entry::vkDestroyPrivateDataSlot(VkDevice /*device*/, VkPrivateDataSlot slot,
                                     const VkAllocationCallbacks* callbacks) {
  destroy<PrivateDataSlot>(slot, callbacks);
}

VkResult entry::vkSetPrivateData(VkDevice /*device*/, VkObjectType /*type*/, uint64_t object, VkPrivateDataSlot slot,
                                 uint64_t value) {
  Object::fromRaw(object)->setPrivateData(PrivateDataSlot::from(slot)->serial, value);
  return VK_SUCCESS;
}

void entry::vkGetPrivateData(VkDevice /*device*/, VkObjectType /*type*/, uint64_t object, VkPrivateDataSlot slot,
                             uint64_t* value) {
  *value = Object::fromRaw(object)->privateData(PrivateDataSlot::from(slot)->serial);
}

}  // namespace scoria::icd
