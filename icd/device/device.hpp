// VkDevice: what was enabled, and the services that its objects share.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include <span>
#include "host/worker_pool.hpp"
#include "icd/base/allocation.hpp"
#include "icd/base/extension_set.hpp"
#include "icd/base/object.hpp"
#include "icd/device/progress.hpp"
#include "icd/features.hpp"
#include "icd/instance/physical_device.hpp"
#include "memory/allocation/page_pool.hpp"

namespace scoria::rays {
class Census;
}  // namespace scoria::rays
namespace scoria::runtime {
class Library;
class Workspace;
}  // namespace scoria::runtime
namespace scoria::memory {
class AddressSpace;
class UnsetPages;
}  // namespace scoria::memory
namespace scoria::icd {

class BindingReport;
class LifetimeObserver;

// A check that keeps notes about host memory.
class MemoryObserver {
 public:
  // The program has been given a pointer to the memory, or has given its own.
  virtual void noteMapped(std::span<const std::byte> bytes) = 0;

  // The memory has been freed. This does not wait for a running command.
  virtual void forget(std::span<const std::byte> bytes) noexcept = 0;

 protected:
  ~MemoryObserver() = default;
};

// The part that objects and commands use. assembly/ adds the queues and the checks, which are built on top of it.
class Device : public Handled<Device, VkDevice, VK_OBJECT_TYPE_DEVICE> {
 public:
  Instance& instance() const { return physicalDevice_.instance(); }
  PhysicalDevice& physicalDevice() const { return physicalDevice_; }
  const Allocator& allocator() const { return allocator_; }
  const settings::Settings& settings() const { return instance().settings(); }
  const Features& features() const { return features_; }
  const ExtensionSet& extensions() const { return extensions_; }

  memory::AddressSpace& addressSpace() const { return *addressSpace_; }
  runtime::Library& library() const { return *library_; }
  host::WorkerPool& workers() const { return *workers_; }
  runtime::Workspace& workerWorkspace(uint32_t seat) const;  // for seats other than zero
  const memory::PagePool& pages() const { return pages_; }
  BindingReport& bindingReport() const { return *bindingReport_; }
  Progress& progress() const { return *progress_; }

  // Of the acceleration structures. Null unless their feature is enabled.
  rays::Census* structures() const { return structures_.get(); }

  // Each is null unless its check is on.
  memory::UnsetPages* unsetPages() const { return unsetPages_.get(); }
  LifetimeObserver* lifetimeObserver() const { return lifetimeObserver_; }

  MemoryObserver* memoryObserver() const { return memoryObserver_; }  // null unless a check needs one

  // For memory that is being freed: unbinds the resources in it, and tells the checks.
  void retire(const memory::Backing& backing) const;

  // Stops running shaders, drops queued work and ends every wait. Any thread may call it, any number of times.
  void lose() noexcept;
  // The same for the Progress itself, which has its lock and wakes its waiters.
  void loseInLock() noexcept {
    stopShaders();
    lost_ = true;
  }
  bool isLost() const { return lost_; }

  // The first step of losing the device, after which a fault can still be reported before any wait returns.
  void stopShaders() noexcept { stop_ = 1; }
  const std::atomic<uint32_t>& stopFlag() const { return stop_; }  // serves as abi::Dispatch::stop

  // Never zero, and never the same twice.
  uint64_t nextSerial() const { return ++serial_; }

 protected:
  Device(PhysicalDevice& physicalDevice, const Allocator& allocator, const VkDeviceCreateInfo& info);
  ~Device();

  // The observers may be null.
  void attach(Progress& progress, MemoryObserver* observer, LifetimeObserver* lifetimes) {
    lifetimeObserver_ = lifetimes;
    progress_ = &progress;
    memoryObserver_ = observer;
  }

 private:
  PhysicalDevice& physicalDevice_;
  Allocator allocator_;
  ExtensionSet extensions_;
  Features features_;
  std::atomic<bool> lost_ = false;
  std::atomic<uint32_t> stop_ = 0;
  mutable std::atomic<uint64_t> serial_ = 0;
  memory::PagePool pages_;
  std::unique_ptr<memory::AddressSpace> addressSpace_;
  std::unique_ptr<BindingReport> bindingReport_;
  std::unique_ptr<rays::Census> structures_;
  std::unique_ptr<runtime::Library> library_;
  std::unique_ptr<runtime::Workspace[]> workerWorkspaces_;
  std::unique_ptr<memory::UnsetPages> unsetPages_;
  std::unique_ptr<host::WorkerPool> workers_;
  Progress* progress_ = nullptr;
  MemoryObserver* memoryObserver_ = nullptr;
  LifetimeObserver* lifetimeObserver_ = nullptr;
};

}  // namespace scoria::icd
