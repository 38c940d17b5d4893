#include "icd/device/binding_report.hpp"

#include <algorithm>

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
  unbind(address, sizeBytes);
  const std::lock_guard lock(mutex_);
  enter(address, {&resource, sizeBytes}, backing);
  announceBinding(&resource, address, sizeBytes, true);
}

// In this order, a failed allocation leaves nothing that points at the resource.
void BindingReport::enter(memory::DeviceAddress address, Binding binding, const memory::Backing& backing) {
  backings_[address] = &backing;
  bindings_[&backing][address] = binding;
}

void BindingReport::unbind(memory::DeviceAddress address, uint64_t sizeBytes) noexcept try {
  if (!enabled_) return;
  const std::lock_guard lock(mutex_);
  const memory::DeviceAddress end = address + sizeBytes;
  // From the last binding that begins before the range ends, downwards.
  for (auto after = backings_.lower_bound(end); after != backings_.begin(); after = backings_.lower_bound(end)) {
    const auto [start, backing] = *std::prev(after);
    const auto inBacking = bindings_.find(backing);
    if (inBacking == bindings_.end() || !inBacking->second.contains(start)) {
      backings_.erase(start);
      continue;
    }
    const Binding binding = inBacking->second.find(start)->second;
    const memory::DeviceAddress stop = start + binding.sizeBytes;
    if (stop <= address) return;
    backings_.erase(start);
    inBacking->second.erase(start);
    if (inBacking->second.empty()) bindings_.erase(inBacking);
    const memory::DeviceAddress first = std::max(start, address);
    announceBinding(binding.resource, first, raw(std::min(stop, end)) - raw(first), false);
    if (start < address) enter(start, {binding.resource, raw(address) - raw(start)}, *backing);
    if (stop > end) enter(end, {binding.resource, raw(stop) - raw(end)}, *backing);
  }
} catch (const std::bad_alloc&) {
  // What was left of a binding that has been cut will get no message when it ends.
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
