// vkSetDebugUtilsObjectTagEXT, through which a program tells how it has cut up a buffer.
#include "diagnostics/text.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"
#include "icd/resources/buffer.hpp"
#include "memory/address_space.hpp"
#include "memory/regions/tag.hpp"

namespace scoria::icd {

// Other tags are for layers. A bad one does not fail the call, since the program would go on with any other driver.
VkResult entry::vkSetDebugUtilsObjectTagEXT(VkDevice handle, const VkDebugUtilsObjectTagInfoEXT* info) {
  if (info->tagName != memory::kRegionAllocatedTag && info->tagName != memory::kRegionFreedTag) return VK_SUCCESS;
  const Device& device = *Device::from(handle);
  if (info->objectType != VK_OBJECT_TYPE_BUFFER || info->objectHandle == 0 ||
      Object::fromRaw(info->objectHandle)->type() != VK_OBJECT_TYPE_BUFFER) {
    reportError(device, "a region tag is ignored: its object is not a VkBuffer");
    return VK_SUCCESS;
  }
  const auto& buffer = *static_cast<const Buffer*>(Object::fromRaw(info->objectHandle));
  try {
    if (info->pTag == nullptr) throw memory::BadRegionTag("its pTag is null");
    const memory::RegionTag tag = memory::parseRegionTag(
        info->tagName, {static_cast<const std::byte*>(info->pTag), info->tagSize}, buffer.sizeBytes());
    if (device.settings().checks.bounds) device.addressSpace().tagRegion(buffer.address(), tag);
  } catch (const memory::BadRegionTag& problem) {
    const std::string name = buffer.name();
    reportError(buffer, "a region tag of " +
                            (name.empty() ? "an unnamed buffer" : "buffer " + diagnostics::quote(name)) +
                            " is ignored: " + problem.what());
  }
  return VK_SUCCESS;
}

}  // namespace scoria::icd
