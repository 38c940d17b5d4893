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
#include <vector>

#include "host/function_ref.hpp"
#include "icd/base/vulkan.hpp"
#include "icd/queue/batch.hpp"
#include "icd/queue/queue.hpp"

namespace scoria::icd {

class Scheduler final : public Progress {
 public:
  // `races` is null unless they are checked.
  Scheduler(const faults::Monitor& monitor, RaceMonitor* races, std::span<const VkDeviceQueueCreateInfo> queues);
  ~Scheduler() override;

  static Scheduler& of(const Device& device) { return static_cast<Scheduler&>(device.progress()); }

  // Waits for the queues' threads, which end when the device is lost.
  void joinQueues();

  Queue* findQueue(uint32_t family, uint32_t index);

  // If it throws, nothing was submitted.
  VkResult submit(Queue& queue, std::list<Batch> batches);

  VkResult waitIdle(const Queue* only);  // null for every queue

  void update(host::FunctionRef<void()> change) override;
  void signal(const CounterValue& value, const CounterValue* after) override;
  void letWorkRun() override;
  void abandon(const Counter& counter) override;
  VkResult wait(host::FunctionRef<bool()> done, uint64_t timeoutNs) override;
  VkResult wait(std::span<const CounterValue> values, bool forAll, uint64_t timeoutNs) override;
  void waitUnlessStalled(host::FunctionRef<bool()> done) override;
  void waitInCommand(host::FunctionRef<bool()> done) override;
  ordering::Clock& hostClock() override { return hostClock_; }
  void noteSeen(const CounterValue& value) override;

 private:
  using Lock = std::unique_lock<std::mutex>;
  // Whether a wait cannot end before this batch has.
  using Needs = host::FunctionRef<bool(const Queue&, const Batch&)>;

  VkResult waitAndHelp(host::FunctionRef<bool()> done, uint64_t timeoutNs, Needs needs);
  VkResult waitInLock(Lock& lock, host::FunctionRef<bool()> done, uint64_t timeoutNs, Needs needs);
  bool help(Lock& lock, Needs needs);
  bool restIfSpinning(Lock& lock);
  VkResult reportLoss(Lock& lock);

  bool canStart(const Queue& queue) const;
  bool isStalled() const;
  void runNext(Lock& lock, Queue& queue);
  void orderWaits(ordering::QueueOrder& order, const Batch& batch) const;
  void keepingOrder(Lock& lock, host::FunctionRef<void()> body);
  void wakeQueues();
  void serve(Queue& queue);

  Device& device_;
  RaceMonitor* races_;
  std::mutex mutex_;
  std::condition_variable progress_;
  std::list<Queue> queues_;
  std::vector<const host::FunctionRef<bool()>*> awaitedInCommands_;
  uint64_t spinStartNs_ = 0;  // when the present run of polls began
  uint64_t lastPollNs_ = 0;
  ordering::Clock hostClock_;
  uint64_t submissions_ = 0;  // to all queues
};

}  // namespace scoria::icd
