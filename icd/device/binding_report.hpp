// VK_EXT_device_address_binding_report.
#pragma once

#include "icd/device/device.hpp"
#include "memory/device_address.hpp"

namespace scoria::icd {

// Does nothing unless the device enabled the feature.
void reportBinding(const Device& device, const Object& object, memory::DeviceAddress address, uint64_t sizeBytes,
                   bool bound) noexcept;

}  // namespace scoria::icd
