// VkDeferredOperationKHR. Nothing is ever deferred: a command spreads its work over the driver's own threads.
#pragma once

#include "icd/base/vulkan.hpp"

namespace scoria::icd {

// The result of a command that could have been deferred, and has succeeded.
inline VkResult doneAtOnce(VkDeferredOperationKHR operation) {
  return operation != VK_NULL_HANDLE ? VK_OPERATION_NOT_DEFERRED_KHR : VK_SUCCESS;
}

}  // namespace scoria::icd
