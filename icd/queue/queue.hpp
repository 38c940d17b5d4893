// VkQueue. It turns submissions into batches; the Scheduler decides when, and on which thread, they run.
#pragma once

#include <condition_variable>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "host/thread.hpp"
#include "icd/commands/executor.hpp"
#include "icd/device/device_child.hpp"
#include "icd/queue/batch.hpp"

namespace scoria::icd {

class Scheduler;

class Queue : public DeviceChild<Queue, VkQueue, VK_OBJECT_TYPE_QUEUE> {
 public:
  Queue(Scheduler& owner, const faults::Monitor& monitor, RaceMonitor* races, uint32_t familyIndex,
        uint32_t indexInFamily)
      : DeviceChild(monitor.device()),
        scheduler(owner),
        family(familyIndex),
        index(indexInFamily),
        executor_(monitor, races, familyIndex, indexInFamily) {}

  Scheduler& scheduler;
  const uint32_t family;
  const uint32_t index;
  std::vector<std::string> labels;  // those now open, outermost first

 private:
  friend class Scheduler;

  Executor executor_;  // for whichever thread set `running_`

  // Under the scheduler's lock.
  std::list<Batch> pending_;  // the first stays until it has finished
  uint64_t submitted_ = 0;
  bool running_ = false;
  bool helped_ = false;  // a waiting thread ran the latest batch
  bool dozing_ = false;  // the queue's thread will look for work soon, without being woken
  std::condition_variable workReady_;
  std::optional<host::Thread> thread_;  // started by the first submission
};

}  // namespace scoria::icd
