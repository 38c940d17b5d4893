#include "icd/assembly/whole_device.hpp"

#include <algorithm>
#include <map>
#include <mutex>

#include "icd/base/error.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/host_overrun.hpp"
#include "memory/coherence/host_copies.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::icd {

namespace {

// The devices of all instances.
struct LiveDevices {
  std::mutex mutex;
  std::map<WholeDevice*, const Instance*> instances;
};

LiveDevices& liveDevices() {
  static LiveDevices devices;
  return devices;
}

void requireQueues(const PhysicalDevice& physicalDevice, const VkDeviceCreateInfo& info) {
  for (const VkDeviceQueueCreateInfo& queue : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    if (queue.queueFamilyIndex >= kQueueFamilies.size() ||
        queue.queueCount > kQueueFamilies[queue.queueFamilyIndex].queueCount) {
      throw Error(VK_ERROR_INITIALIZATION_FAILED, physicalDevice,
                  "the device cannot make " + std::to_string(queue.queueCount) + " queues of family " +
                      std::to_string(queue.queueFamilyIndex));
    }
  }
}

}  // namespace

WholeDevice::WholeDevice(PhysicalDevice& physicalDevice, const Allocator& allocator, const VkDeviceCreateInfo& info)
    : Device(physicalDevice, allocator, info),
      monitor_(*this),
      raceMonitor_(settings().checks.race ? std::make_unique<RaceMonitor>(monitor_) : nullptr),
      lifetimeMonitor_(settings().checks.lifetime ? std::make_unique<LifetimeMonitor>(monitor_) : nullptr),
      scheduler_(monitor_, raceMonitor_.get(), {info.pQueueCreateInfos, info.queueCreateInfoCount}) {
  attach(scheduler_, raceMonitor_.get(), lifetimeMonitor_.get());
  addressSpace().hostCopies().onStaleRead = [this](const memory::StaleRead& read) {
    faults::reportStaleRead(monitor_, read);
  };
  if (memory::UnsetPages* unset = unsetPages()) {
    unset->guards().onOverrun = [this](const memory::MappingOverrun& overrun) {
      faults::reportHostOverrun(monitor_, overrun);
    };
  }
  const std::lock_guard lock(liveDevices().mutex);
  liveDevices().instances.emplace(this, &instance());
}

WholeDevice::~WholeDevice() {
  stop();
  addressSpace().hostCopies().checkAll();
  const std::lock_guard lock(liveDevices().mutex);
  liveDevices().instances.erase(this);
}

void WholeDevice::stop() {
  if (lifetimeMonitor_) lifetimeMonitor_->finish();
  lose();
  scheduler_.joinQueues();
}

VkResult entry::vkCreateDevice(VkPhysicalDevice handle, const VkDeviceCreateInfo* info,
                               const VkAllocationCallbacks* callbacks, VkDevice* device) {
  PhysicalDevice& physicalDevice = *PhysicalDevice::from(handle);
  requireQueues(physicalDevice, *info);
  const Allocator allocator = physicalDevice.instance().allocator().overriddenBy(callbacks);
  *device = allocator.make<WholeDevice>(VK_SYSTEM_ALLOCATION_SCOPE_DEVICE, physicalDevice, allocator, *info)->handle();
  return VK_SUCCESS;
}

void entry::vkDestroyDevice(VkDevice handle, const VkAllocationCallbacks* callbacks) {
  if (WholeDevice* device = WholeDevice::from(handle)) device->allocator().overriddenBy(callbacks).dispose(device);
}

// The work of a device that the program has not destroyed would go on using the instance.
void entry::vkDestroyInstance(VkInstance handle, const VkAllocationCallbacks* callbacks) {
  Instance* instance = Instance::from(handle);
  if (instance == nullptr) return;
  const auto takeLeaked = [instance]() -> WholeDevice* {
    const std::lock_guard lock(liveDevices().mutex);
    auto& devices = liveDevices().instances;
    const auto found = std::ranges::find_if(devices, [&](const auto& entry) { return entry.second == instance; });
    return found != devices.end() ? devices.extract(found).key() : nullptr;
  };
  while (WholeDevice* leaked = takeLeaked()) leaked->stop();
  instance->allocator().overriddenBy(callbacks).dispose(instance);
}

}  // namespace scoria::icd
