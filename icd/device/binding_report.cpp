#include "icd/device/binding_report.hpp"

#include "icd/base/messengers.hpp"

namespace scoria::icd {
namespace {

void announceBinding(const Object* resource, memory::DeviceAddress address, uint64_t sizeBytes, bool bound) {
  const VkDeviceAddressBindingCallbackDataEXT binding{
      .sType = VK_STRUCTURE_TYPE_DEVICE_ADDRESS_BINDING_CALLBACK_DATA_EXT,
      .baseAddress = raw(address),
      .size = sizeBytes,
      .bindingType = bound ? VK_DEVICE_ADDRESS_BINDING_TYPE_BIND_EXT : VK_DEVICE_ADDRESS_BINDING_TYPE_UNBIND_EXT};
  resource->messengers().send({.severity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
                               .types = VK_DEBUG_UTILS_MESSAGE_TYPE_DEVICE_ADDRESS_BINDING_BIT_EXT,
                               .id = "SCORIA-address-binding",
                               .text = bound ? "device addresses were bound" : "device addresses were unbound",
                               .objects = {&resource, 1},
                               .next = &binding});
}

}  // namespace

void BindingReport::bind(const Object& resource, memory::DeviceAddress address, uint64_t sizeBytes,
                         const memory::Backing& backing) {
  if (!enabled_) return;
  unbind(address);  // binding twice is invalid, but must not leave a pointer to the resource behind
  const std::lock_guard lock(mutex_);
  // In this order, a failed allocation leaves nothing that points at the resource.
  backings_[address] = &backing;
  bindings_[&backing][address] = {&resource, sizeBytes};
  announceBinding(&resource, address, sizeBytes, true);
}

void BindingReport::unbind(memory::DeviceAddress address) noexcept {
  if (!enabled_) return;
  const std::lock_guard lock(mutex_);
  const auto backing = backings_.extract(address);
  const auto inBacking = backing ? bindings_.find(backing.mapped()) : bindings_.end();
  if (inBacking == bindings_.end()) return;
  const auto binding = inBacking->second.extract(address);
  if (inBacking->second.empty()) bindings_.erase(inBacking);
  if (binding) announceBinding(binding.mapped().resource, address, binding.mapped().sizeBytes, false);
}

void BindingReport::unbindAll(const memory::Backing& backing) noexcept {
  if (!enabled_) return;
  const std::lock_guard lock(mutex_);
  const auto inBacking = bindings_.extract(&backing);
  if (!inBacking) return;
  for (const auto& [address, binding] : inBacking.mapped()) {
    backings_.erase(address);
    announceBinding(binding.resource, address, binding.sizeBytes, false);
  }
}

}  // namespace scoria::icd
