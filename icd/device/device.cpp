#include "icd/device/device.hpp"

#include "host/worker_pool.hpp"
#include "icd/base/error.hpp"
#include "icd/device/binding_report.hpp"
#include "icd/device/dump.hpp"
#include "icd/device/thread_count.hpp"
#include "icd/entry_points.hpp"
#include "icd/instance/features.hpp"
#include "icd/instance/instance.hpp"
#include "icd/instance/physical_device.hpp"
#include "memory/address_space.hpp"
#include "memory/shadow/unset_pattern.hpp"
#include "rays/census.hpp"
#include "runtime/library.hpp"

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

runtime::Library::Settings librarySettings(const Device& device, uint32_t threadCount) {
  const settings::Settings& settings = device.settings();
  runtime::Library::Settings result{.cpu = settings.cpu, .cacheFolder = settings.cacheFolder, .threads = threadCount};
  if (settings.tier != settings::Tier::Auto)
    result.tier = settings.tier == settings::Tier::Quick ? runtime::Tier::Quick : runtime::Tier::Best;
  if (!settings.dumpFolder.empty())
    result.dumps = [&device](const runtime::Digest& key) { return dumpSinkFor(device, key); };
  return result;
}

}  // namespace

Device::Device(PhysicalDevice& physicalDevice, const Allocator& allocator, const VkDeviceCreateInfo& info)
    : Handled(physicalDevice.messengers()),
      physicalDevice_(physicalDevice),
      allocator_(allocator),
      extensions_(requestedExtensions(physicalDevice, info)),
      features_(requestedFeatures(physicalDevice, info)) {
  const uint32_t threadCount = threadCountFor(settings());
  addressSpace_ = std::make_unique<memory::AddressSpace>();
  bindingReport_ = std::make_unique<BindingReport>(features_.reportAddressBinding);
  if (features_.accelerationStructure) structures_ = std::make_unique<rays::Census>();
  library_ = std::make_unique<runtime::Library>(librarySettings(*this, threadCount));
  workerWorkspaces_ = std::make_unique<runtime::Workspace[]>(threadCount - 1);
  if (settings().checks.uninit) unsetPages_ = std::make_unique<memory::UnsetPages>();
  workers_ = std::make_unique<host::WorkerPool>(threadCount);
}

Device::~Device() = default;

void Device::retire(const memory::Backing& backing) const {
  addressSpace_->unbindAll(backing);
  if (memoryObserver_ != nullptr) memoryObserver_->forget({backing.data(), backing.sizeBytes()});
}

runtime::Workspace& Device::workerWorkspace(uint32_t seat) const { return workerWorkspaces_[seat - 1]; }

void Device::lose() noexcept {
  stopShaders();
  progress_->update([this] { lost_ = true; });
}

void entry::vkGetDeviceGroupPeerMemoryFeatures(VkDevice /*device*/, uint32_t /*heap*/, uint32_t /*localDevice*/,
                                               uint32_t /*remoteDevice*/, VkPeerMemoryFeatureFlags* features) {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace scoria::icd
