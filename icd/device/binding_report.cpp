#include "icd/device/binding_report.hpp"

namespace scoria::icd {

void reportBinding(const Device& device, const Object& object, memory::DeviceAddress address, uint64_t sizeBytes,
                   bool bound) noexcept {
  if (!device.features().reportAddressBinding) return;
  const VkDeviceAddressBindingCallbackDataEXT binding{
      .sType = VK_STRUCTURE_TYPE_DEVICE_ADDRESS_BINDING_CALLBACK_DATA_EXT,
      .baseAddress = raw(address),
      .size = sizeBytes,
      .bindingType = bound ? VK_DEVICE_ADDRESS_BINDING_TYPE_BIND_EXT : VK_DEVICE_ADDRESS_BINDING_TYPE_UNBIND_EXT};
  const Object* const subject = &object;
  device.messengers().send({.severity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
                            .types = VK_DEBUG_UTILS_MESSAGE_TYPE_DEVICE_ADDRESS_BINDING_BIT_EXT,
                            .id = "SCORIA-address-binding",
                            .text = bound ? "device addresses were bound" : "device addresses were unbound",
                            .objects = {&subject, 1},
                            .next = &binding});
}

}  // namespace scoria::icd
