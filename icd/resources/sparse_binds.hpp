// What one batch of vkQueueBindSparse does to one resource: checked when it is submitted, and made by its queue.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "icd/device/device.hpp"
#include "memory/device_address.hpp"
#include "memory/stretch.hpp"

namespace scoria::icd {

// A buffer or an image, as far as binding goes.
struct SparseTarget {
  const Object& object;
  memory::DeviceAddress address{};
  uint64_t sizeBytes = 0;
  std::optional<memory::Sparseness> sparseness;
};

struct SparseBinds {
  memory::DeviceAddress resource{};
  std::vector<memory::PageBinding> pages;
};

// Makes the range at `address` that of a sparse resource, or releases it and throws.
void adoptAsSparse(const Device& device, memory::DeviceAddress address, memory::Sparseness sparseness);

// Throws Error if they do not fit the resource or their memory.
SparseBinds checkSparseBinds(const Device& device, const SparseTarget& target,
                             std::span<const VkSparseMemoryBind> binds);

// A failure is reported, and loses the device.
void makeSparseBinds(Device& device, std::span<const SparseBinds> all) noexcept;

}  // namespace scoria::icd
