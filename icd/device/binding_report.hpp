// VK_EXT_device_address_binding_report: tells messengers when a resource's addresses gain and lose their memory.
#pragma once

#include <map>
#include <mutex>

#include "icd/base/object.hpp"
#include "memory/device_address.hpp"

namespace scoria::memory {
class Backing;
}

namespace scoria::icd {

// Each address is unbound once: when its resource is destroyed, its memory is freed, or a sparse bind replaces it.
class BindingReport {
 public:
  // Does nothing unless `enabled`.
  explicit BindingReport(bool enabled) : enabled_(enabled) {}

  void bind(const Object& resource, memory::DeviceAddress address, uint64_t sizeBytes, const memory::Backing& backing);
  void unbind(memory::DeviceAddress address, uint64_t sizeBytes) noexcept;  // whatever part is bound
  void unbindAll(const memory::Backing& backing) noexcept;

 private:
  struct Binding {
    const Object* resource = nullptr;
    uint64_t sizeBytes = 0;
  };

  void enter(memory::DeviceAddress address, Binding binding, const memory::Backing& backing);

  const bool enabled_;
  std::mutex mutex_;  // held while messengers are called, so that no other thread destroys the resource
  std::map<const memory::Backing*, std::map<memory::DeviceAddress, Binding>> bindings_;
  std::map<memory::DeviceAddress, const memory::Backing*> backings_;
};

}  // namespace scoria::icd
