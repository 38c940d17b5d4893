#include "icd/sync/fence.hpp"

#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {

VkResult entry::vkCreateFence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                              VkFence* fence) {
  return create<Fence>(*Device::from(device), callbacks, fence, *info);
}

void entry::vkDestroyFence(VkDevice /*device*/, VkFence fence, const VkAllocationCallbacks* callbacks) {
  destroy<Fence>(fence, callbacks);
}

VkResult entry::vkResetFences(VkDevice device, uint32_t count, const VkFence* fences) {
  Device::from(device)->progress().update([&] {
    for (VkFence fence : std::span(fences, count)) Fence::from(fence)->reset();
  });
  return VK_SUCCESS;
}

VkResult entry::vkGetFenceStatus(VkDevice device, VkFence fence) {
  const CounterValue signalled = Fence::from(fence)->signalled();
  const VkResult result = Device::from(device)->progress().wait({&signalled, 1}, true, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

VkResult entry::vkWaitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 waitAll,
                                uint64_t timeoutNs) {
  std::vector<CounterValue> values;
  values.reserve(count);
  for (VkFence fence : std::span(fences, count)) values.push_back(Fence::from(fence)->signalled());
  return Device::from(device)->progress().wait(values, waitAll != VK_FALSE, timeoutNs);
}

}  // namespace scoria::icd
