#include "icd/rays/deferred_operation.hpp"

#include "icd/device/device_child.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {
namespace {

// It is always complete.
class DeferredOperation
    : public DeviceChild<DeferredOperation, VkDeferredOperationKHR, VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR> {
 public:
  explicit DeferredOperation(Device& owner) : DeviceChild(owner) {}
};

}  // namespace

VkResult entry::vkCreateDeferredOperationKHR(VkDevice device, const VkAllocationCallbacks* callbacks,
                                             VkDeferredOperationKHR* operation) {
  return create<DeferredOperation>(*Device::from(device), callbacks, operation);
}

void entry::vkDestroyDeferredOperationKHR(VkDevice /*device*/, VkDeferredOperationKHR operation,
                                          const VkAllocationCallbacks* callbacks) {
  destroy<DeferredOperation>(operation, callbacks);
}

uint32_t entry::vkGetDeferredOperationMaxConcurrencyKHR(VkDevice /*device*/, VkDeferredOperationKHR /*operation*/) {
  return 0;
}

VkResult entry::vkGetDeferredOperationResultKHR(VkDevice /*device*/, VkDeferredOperationKHR /*operation*/) {
  return VK_SUCCESS;
}

VkResult entry::vkDeferredOperationJoinKHR(VkDevice /*device*/, VkDeferredOperationKHR /*operation*/) {
  return VK_SUCCESS;
}

}  // namespace scoria::icd
