// What a VkDevice really is: the part that objects use, with fault reporting, the checks and the queues on top.
#pragma once

#include <memory>
#include "icd/device/device.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/lifetime/lifetime_monitor.hpp"
#include "icd/queue/scheduler.hpp"
#include "icd/races/race_monitor.hpp"

namespace scoria::icd {

class WholeDevice : public Device {
 public:
  WholeDevice(PhysicalDevice& physicalDevice, const Allocator& allocator, const VkDeviceCreateInfo& info);
  ~WholeDevice();

  static WholeDevice* from(VkDevice handle) { return static_cast<WholeDevice*>(Device::from(handle)); }

  faults::Monitor& monitor() { return monitor_; }

  // Drops pending work, and returns once none is running.
  void stop();

 private:
  faults::Monitor monitor_;
  std::unique_ptr<RaceMonitor> raceMonitor_;          // null unless races are checked
  std::unique_ptr<LifetimeMonitor> lifetimeMonitor_;  // null unless lifetimes are checked
  Scheduler scheduler_;
};

}  // namespace scoria::icd
