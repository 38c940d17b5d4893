// The names of VK_EXT_debug_utils, which fault reports quote.
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/image/image.hpp"
#include "icd/instance/instance.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/pipeline/pipeline.hpp"
#include "icd/resources/buffer.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd {
namespace {

// Null if the handle is not the driver's. The loader wraps some types, and not every loader unwraps them here.
Object* namedObject(Device& device, const VkDebugUtilsObjectNameInfoEXT& info) {
  switch (info.objectType) {
    case VK_OBJECT_TYPE_INSTANCE: return &device.instance();
    case VK_OBJECT_TYPE_PHYSICAL_DEVICE: return &device.physicalDevice();
    case VK_OBJECT_TYPE_UNKNOWN:
    case VK_OBJECT_TYPE_SURFACE_KHR:
    case VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT:
    case VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT: return nullptr;
    default: return Object::fromRaw(info.objectHandle);
  }
}

}  // namespace

VkResult entry::vkSetDebugUtilsObjectNameEXT(VkDevice handle, const VkDebugUtilsObjectNameInfoEXT* info) {
  Device& device = *Device::from(handle);
  Object* object = namedObject(device, *info);
  if (object == nullptr) return VK_SUCCESS;
  const std::string_view name = textOrEmpty(info->pObjectName);
  object->setName(name);
  // A report may come after the object is destroyed, so what outlives it needs the name too.
  if (object->type() == VK_OBJECT_TYPE_BUFFER) {
    device.addressSpace().setName(static_cast<Buffer*>(object)->address(), name);
  } else if (object->type() == VK_OBJECT_TYPE_IMAGE) {
    device.addressSpace().setName(static_cast<Image*>(object)->address(), name);
  } else if (object->type() == VK_OBJECT_TYPE_PIPELINE) {
    static_cast<Pipeline*>(object)->nameShaders(name);
  }
  return VK_SUCCESS;
}

}  // namespace scoria::icd
