// The commands that bind memory to several resources try them all, and give each its own result.
#pragma once

#include <span>

#include "icd/base/error.hpp"

namespace scoria::icd {

// Calls bind(info), which may throw, for each. Returns the first failure.
template <class Info, class Bind>
VkResult bindEach(const Object& device, std::span<const Info> infos, const Bind& bind) {
  VkResult outcome = VK_SUCCESS;
  for (const Info& info : infos) {
    VkResult result = VK_SUCCESS;
    try {
      bind(info);
    } catch (...) {
      result = explainException(&device);
    }
    if (const auto* status = findIn<VkBindMemoryStatus>(info.pNext, VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS)) {
      *status->pResult = result;
    }
    if (outcome == VK_SUCCESS) outcome = result;
  }
  return outcome;
}

}  // namespace scoria::icd
