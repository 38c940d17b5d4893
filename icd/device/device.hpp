// VkDevice: what was enabled, and the services that its objects share.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "host/worker_pool.hpp"
#include "icd/base/allocation.hpp"
#include "icd/base/extension_set.hpp"
#include "icd/base/object.hpp"
#include "icd/features.hpp"

namespace scoria::compiler {
class ImageRoutines;
class Workspace;
}  // namespace scoria::compiler
namespace scoria::memory {
class AddressSpace;
class UnsetPages;
}  // namespace scoria::memory
namespace scoria::settings {
struct Settings;
}

namespace scoria::icd {

namespace faults {
class Monitor;
}
namespace ordering {
class RaceMonitor;
}
class DiskCache;
class PhysicalDevice;
class Scheduler;

class Device : public Handled<Device, VkDevice, VK_OBJECT_TYPE_DEVICE> {
 public:
  Device(PhysicalDevice& physicalDevice, const Allocator& allocator, const VkDeviceCreateInfo& info);
  ~Device();

  PhysicalDevice& physicalDevice() const { return physicalDevice_; }
  const Allocator& allocator() const { return allocator_; }
  const settings::Settings& settings() const;
  const Features& features() const { return features_; }
  const ExtensionSet& extensions() const { return extensions_; }

  memory::AddressSpace& addressSpace() const { return *addressSpace_; }
  faults::Monitor& monitor() const { return *monitor_; }
  DiskCache& diskCache() const { return *diskCache_; }
  compiler::ImageRoutines& imageRoutines() const { return *imageRoutines_; }
  host::WorkerPool& workers() const { return *workers_; }
  compiler::Workspace& workerWorkspace(uint32_t seat) const;  // for seats other than zero
  Scheduler& scheduler() const { return *scheduler_; }

  // Each is null unless its check is on.
  memory::UnsetPages* unsetPages() const { return unsetPages_.get(); }
  ordering::RaceMonitor* raceMonitor() const { return raceMonitor_.get(); }

  // Stops running shaders, drops queued work and ends every wait. Any thread may call it, any number of times.
  void lose() noexcept;
  bool isLost() const { return lost_; }

  // The first step of losing the device, after which a fault can still be reported before any wait returns.
  void stopShaders() noexcept { stop_ = 1; }
  const std::atomic<uint32_t>& stopFlag() const { return stop_; }  // serves as compiler::Dispatch::stop

  // Never zero, and never the same twice.
  uint64_t nextSerial() { return ++serial_; }

 private:
  PhysicalDevice& physicalDevice_;
  Allocator allocator_;
  ExtensionSet extensions_;
  Features features_;
  std::atomic<bool> lost_ = false;
  std::atomic<uint32_t> stop_ = 0;
  std::atomic<uint64_t> serial_ = 0;
  std::unique_ptr<memory::AddressSpace> addressSpace_;
  std::unique_ptr<faults::Monitor> monitor_;
  std::unique_ptr<DiskCache> diskCache_;
  std::unique_ptr<compiler::ImageRoutines> imageRoutines_;
  std::unique_ptr<compiler::Workspace[]> workerWorkspaces_;
  std::unique_ptr<memory::UnsetPages> unsetPages_;
  std::unique_ptr<ordering::RaceMonitor> raceMonitor_;
  std::unique_ptr<host::WorkerPool> workers_;
  std::unique_ptr<Scheduler> scheduler_;
};

}  // namespace scoria::icd
