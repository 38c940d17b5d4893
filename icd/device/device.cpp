#include "icd/device/device.hpp"

#include "compiler/compiler.hpp"
#include "compiler/image/routines.hpp"
#include "host/worker_pool.hpp"
#include "icd/base/error.hpp"
#include "icd/cache/disk_cache.hpp"
#include "icd/device/thread_count.hpp"
#include "icd/entry_points.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/instance/features.hpp"
#include "icd/instance/instance.hpp"
#include "icd/instance/physical_device.hpp"
#include "icd/ordering/race_monitor.hpp"
#include "icd/queue/scheduler.hpp"
#include "memory/address_space.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::icd {
namespace {

ExtensionSet requestedExtensions(const PhysicalDevice& physicalDevice, const VkDeviceCreateInfo& info) {
  ExtensionSet extensions;
  for (const char* name : std::span(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (!extensions.enable(ExtensionScope::Device, name)) {
      throw Error(VK_ERROR_EXTENSION_NOT_PRESENT, physicalDevice, std::string("the device has no extension ") + name);
    }
  }
  return extensions;
}

std::span<const VkDeviceQueueCreateInfo> requestedQueues(const PhysicalDevice& physicalDevice,
                                                         const VkDeviceCreateInfo& info) {
  const std::span queues(info.pQueueCreateInfos, info.queueCreateInfoCount);
  for (const VkDeviceQueueCreateInfo& queue : queues) {
    if (queue.queueFamilyIndex >= kQueueFamilies.size() ||
        queue.queueCount > kQueueFamilies[queue.queueFamilyIndex].queueCount) {
      throw Error(VK_ERROR_INITIALIZATION_FAILED, physicalDevice,
                  "the device cannot make " + std::to_string(queue.queueCount) + " queues of family " +
                      std::to_string(queue.queueFamilyIndex));
    }
  }
  return queues;
}

}  // namespace

Instance& instanceOf(const Device& device) { return device.instance(); }

Device::Device(PhysicalDevice& physicalDevice, const Allocator& allocator, const VkDeviceCreateInfo& info)
    : Handled(physicalDevice.instance()),
      physicalDevice_(physicalDevice),
      allocator_(allocator),
      extensions_(requestedExtensions(physicalDevice, info)),
      features_(requestedFeatures(physicalDevice, info)) {
  const std::span<const VkDeviceQueueCreateInfo> queues = requestedQueues(physicalDevice, info);
  const uint32_t threadCount = threadCountFor(settings());
  addressSpace_ = std::make_unique<memory::AddressSpace>();
  monitor_ = std::make_unique<faults::Monitor>(*this);
  diskCache_ = std::make_unique<DiskCache>(settings().cacheFolder);
  imageRoutines_ = std::make_unique<compiler::ImageRoutines>();
  workerWorkspaces_ = std::make_unique<compiler::Workspace[]>(threadCount - 1);
  if (settings().checks.uninit) unsetPages_ = std::make_unique<memory::UnsetPages>();
  if (settings().checks.race) raceMonitor_ = std::make_unique<ordering::RaceMonitor>();
  workers_ = std::make_unique<host::WorkerPool>(threadCount);
  scheduler_ = std::make_unique<Scheduler>(*this, queues);
}

Device::~Device() {
  lose();
  scheduler_->joinQueues();
}

const settings::Settings& Device::settings() const { return instance().settings(); }

compiler::Workspace& Device::workerWorkspace(uint32_t seat) const { return workerWorkspaces_[seat - 1]; }

void Device::lose() noexcept {
  stopShaders();
  scheduler_->update([this] { lost_ = true; });
}

VkResult entry::vkCreateDevice(VkPhysicalDevice handle, const VkDeviceCreateInfo* info,
                               const VkAllocationCallbacks* callbacks, VkDevice* device) {
  PhysicalDevice& physicalDevice = *PhysicalDevice::from(handle);
  const Allocator allocator = physicalDevice.instance().allocator().overriddenBy(callbacks);
  *device = allocator.make<Device>(VK_SYSTEM_ALLOCATION_SCOPE_DEVICE, physicalDevice, allocator, *info)->handle();
  return VK_SUCCESS;
}

void entry::vkDestroyDevice(VkDevice handle, const VkAllocationCallbacks* callbacks) {
  if (Device* device = Device::from(handle)) device->allocator().overriddenBy(callbacks).dispose(device);
}

void entry::vkGetDeviceGroupPeerMemoryFeatures(VkDevice /*device*/, uint32_t /*heap*/, uint32_t /*localDevice*/,
                                               uint32_t /*remoteDevice*/, VkPeerMemoryFeatureFlags* features) {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace scoria::icd
