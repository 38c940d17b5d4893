// Runs a device's batches in order, and ends the program's waits. One lock guards all queues and counters.
//
// Each queue has a thread, so submission is asynchronous. But a program's thread that waits without a time limit for a
// batch that has not begun runs the batch itself, which saves two context switches for each round trip.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <span>

#include "host/function_ref.hpp"
#include "icd/base/vulkan.hpp"
#include "icd/queue/batch.hpp"

namespace scoria::icd {

class Device;
class Queue;

// Results are VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. The last is given only once no command is running, so
// that the program may then destroy anything.
class Scheduler {
 public:
  Scheduler(Device& device, std::span<const VkDeviceQueueCreateInfo> queues);
  ~Scheduler();

  // Waits for the queues' threads, which end when the device is lost.
  void joinQueues();

  Queue* findQueue(uint32_t family, uint32_t index);

  // If it throws, nothing was submitted.
  VkResult submit(Queue& queue, std::list<Batch> batches);

  // Calls `change` under the lock, and then wakes whatever it has unblocked.
  void update(host::FunctionRef<void()> change);

  // A signal from the host.
  void signal(const CounterValue& value);

  // `done` is called under the lock, at least once unless the device is lost.
  VkResult wait(host::FunctionRef<bool()> done, uint64_t timeoutNs);
  VkResult wait(std::span<const CounterValue> values, bool forAll, uint64_t timeoutNs);
  VkResult waitIdle(const Queue* only);  // null for every queue

  // For a running command. It returns at once when the device is lost.
  void waitInCommand(host::FunctionRef<bool()> done);

  // For the race check, and only under the lock: the work that the program is known to have waited for.
  ordering::Clock& hostClock() { return hostClock_; }
  void noteSeen(const CounterValue& value);

 private:
  using Lock = std::unique_lock<std::mutex>;
  // Whether a wait cannot end before this batch has.
  using Needs = host::FunctionRef<bool(const Queue&, const Batch&)>;

  VkResult waitAndHelp(host::FunctionRef<bool()> done, uint64_t timeoutNs, Needs needs);
  bool help(Lock& lock, Needs needs);
  bool restIfSpinning(Lock& lock);
  VkResult reportLoss(Lock& lock);

  bool canStart(const Queue& queue) const;
  void runNext(Lock& lock, Queue& queue);
  void wakeQueues();
  void serve(Queue& queue);

  Device& device_;
  std::mutex mutex_;
  std::condition_variable progress_;
  std::list<Queue> queues_;
  uint64_t spinStartNs_ = 0;  // when the present run of polls began
  uint64_t lastPollNs_ = 0;
  ordering::Clock hostClock_;
};

}  // namespace scoria::icd
