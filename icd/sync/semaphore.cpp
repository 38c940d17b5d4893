#include "icd/sync/semaphore.hpp"

#include "icd/device/device.hpp"
#include "icd/entry_points.hpp"

namespace scoria::icd {

Semaphore::Semaphore(Device& owner, const VkSemaphoreCreateInfo& info) : DeviceChild(owner) {
  const auto* type = findIn<VkSemaphoreTypeCreateInfo>(info.pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
  const bool timeline = type != nullptr && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  counter = makeCounter(owner.settings(), timeline ? type->initialValue : 0);
  if (!timeline) counter->turns.emplace();
}

Semaphore::~Semaphore() {
  if (counter.use_count() > 1) device().progress().abandon(*counter);
}

VkResult entry::vkCreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo* info,
                                  const VkAllocationCallbacks* callbacks, VkSemaphore* semaphore) {
  return create<Semaphore>(*Device::from(device), callbacks, semaphore, *info);
}

void entry::vkDestroySemaphore(VkDevice /*device*/, VkSemaphore semaphore, const VkAllocationCallbacks* callbacks) {
  destroy<Semaphore>(semaphore, callbacks);
}

VkResult entry::vkGetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t* value) {
  Progress& progress = Device::from(device)->progress();
  // A poll that is never satisfied, since only the program knows which value it wants.
  const auto read = [&] {
    *value = Semaphore::from(semaphore)->counter->value;
    progress.noteSeen(Semaphore::from(semaphore)->at(*value));
    return false;
  };
  const VkResult result = progress.wait(read, 0);
  return result == VK_TIMEOUT ? VK_SUCCESS : result;
}

VkResult entry::vkSignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
  Device::from(device)->progress().signal(Semaphore::from(info->semaphore)->at(info->value), nullptr);
  return VK_SUCCESS;
}

VkResult entry::vkWaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeoutNs) {
  std::vector<CounterValue> values;
  values.reserve(info->semaphoreCount);
  for (uint32_t index = 0; index < info->semaphoreCount; ++index) {
    values.push_back(Semaphore::from(info->pSemaphores[index])->at(info->pValues[index]));
  }
  return Device::from(device)->progress().wait(values, (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) == 0, timeoutNs);
}

}  // namespace scoria::icd
