#include "icd/queue/scheduler.hpp"

#include <algorithm>
#include <chrono>

#include "host/clock.hpp"
#include "icd/base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/reporter.hpp"
#include "icd/lifetime/lifetime_monitor.hpp"
#include "icd/ordering/queue_order.hpp"
#include "icd/queue/queue.hpp"

namespace scoria::icd {
namespace {

// A batch may never end, so only a thread whose wait has no real limit may run one.
constexpr uint64_t kEndlessWaitNs = std::chrono::nanoseconds(std::chrono::hours(24 * 365)).count();

// While the program keeps running its own batches, waking the queue's thread for each would be most of their cost.
// The thread sleeps this long instead, in case the program stops waiting. A quiet spell ends the habit.
constexpr std::chrono::microseconds kDoze{200};

constexpr uint64_t kSpinGapNs = 100'000;  // between two polls; in a longer one the program did something useful
constexpr uint64_t kSpinPatienceNs = 300'000;
constexpr std::chrono::microseconds kPollRest{500};

void takeTurns(Batch& batch) {
  for (auto& [counter, value, stages] : batch.waits) {
    if (counter->turns) value = counter->turns->nextWait();
  }
  for (auto& [counter, value, stages] : batch.signals) {
    if (counter->turns) value = counter->turns->nextSignal();
  }
}

}  // namespace

Scheduler::Scheduler(const faults::Monitor& monitor, RaceMonitor* races,
                     std::span<const VkDeviceQueueCreateInfo> queues)
    : device_(monitor.device()), races_(races) {
  for (const VkDeviceQueueCreateInfo& info : queues) {
    for (uint32_t index = 0; index < info.queueCount; ++index)
      queues_.emplace_back(*this, monitor, races, info.queueFamilyIndex, index);
  }
}

Scheduler::~Scheduler() = default;

void Scheduler::joinQueues() {
  for (Queue& queue : queues_) queue.thread_.reset();
}

Queue* Scheduler::findQueue(uint32_t family, uint32_t index) {
  const auto found =
      std::ranges::find_if(queues_, [&](const Queue& queue) { return queue.family == family && queue.index == index; });
  return found != queues_.end() ? &*found : nullptr;
}

VkResult Scheduler::submit(Queue& queue, std::list<Batch> batches) {
  if (std::ranges::any_of(batches, [](const Batch& batch) { return !batch.commandBuffers.empty(); })) {
    queue.executor_.monitor().reporter().noteSubmission();
  }
  LifetimeMonitor* lifetimes = LifetimeMonitor::of(device_);
  if (lifetimes != nullptr) lifetimes->graveyard().prepare(queue.executor_.order()->queue());
  Lock lock(mutex_);
  if (device_.isLost()) return reportLoss(lock);
  if (!queue.thread_) queue.thread_.emplace("scoria-queue", [this, &queue] { serve(queue); });
  if (queue.executor_.order() != nullptr) {
    for (Batch& batch : batches) batch.after = hostClock_;
  }
  ++submissions_;
  for (Batch& batch : batches) {
    batch.number = ++queue.submitted_;
    batch.submission = submissions_;
    takeTurns(batch);
    if (lifetimes != nullptr && !batch.commandBuffers.empty())
      lifetimes->graveyard().noteSubmitted(queue.executor_.order()->queue(), batch.number);
  }
  lastPollNs_ = 0;
  queue.pending_.splice(queue.pending_.end(), batches);
  const bool wake = canStart(queue) && !(queue.dozing_ && queue.helped_);
  lock.unlock();
  if (wake) queue.workReady_.notify_one();
  letWorkRun();
  return VK_SUCCESS;
}

void Scheduler::update(host::FunctionRef<void()> change) {
  const Lock lock(mutex_);
  change();
  wakeQueues();
  progress_.notify_all();
}

void Scheduler::signal(const CounterValue& value, const CounterValue* after) {
  update([&] {
    Counter& counter = *value.counter;
    const uint64_t reached = counter.turns ? counter.turns->nextSignal() : value.value;
    if (counter.signals) {
      counter.signals->add(reached, after != nullptr ? after->counter->signals->at(after->value) : hostClock_,
                           !counter.turns);
    }
    counter.value = reached;
  });
  letWorkRun();
}

// Whether the host writes to what work reads must not depend on how soon that work begins.
void Scheduler::letWorkRun() {
  if (races_ == nullptr) return;
  std::optional<uint64_t> last;
  waitUnlessStalled([&] {
    if (!last) last = submissions_;
    return std::ranges::all_of(queues_, [&](const Queue& queue) {
      return queue.pending_.empty() || queue.pending_.front().submission > *last;
    });
  });
}

void Scheduler::abandon(const Counter& counter) {
  const auto forEachPending = [&](std::vector<CounterValue> Batch::* member, const auto& visit) {
    for (Queue& queue : queues_) {
      for (Batch& batch : queue.pending_) {
        for (CounterValue& each : batch.*member) {
          if (each.counter.get() == &counter) visit(each.value);
        }
      }
    }
  };
  update([&] {
    uint64_t last = counter.value;
    forEachPending(&Batch::signals, [&](uint64_t value) { last = std::max(last, value); });
    forEachPending(&Batch::waits, [&](uint64_t& value) { value = std::min(value, last); });
  });
}

VkResult Scheduler::wait(host::FunctionRef<bool()> done, uint64_t timeoutNs) {
  return waitAndHelp(done, timeoutNs, [](const Queue& /*queue*/, const Batch& /*batch*/) { return false; });
}

VkResult Scheduler::wait(std::span<const CounterValue> values, bool forAll, uint64_t timeoutNs) {
  const auto done = [&] {
    const auto reached = static_cast<size_t>(std::ranges::count_if(values, &CounterValue::reached));
    if (reached < values.size() && (forAll || reached == 0)) return false;
    for (const CounterValue& value : values) noteSeen(value);
    return true;
  };
  if (!forAll && values.size() > 1) return wait(done, timeoutNs);
  // A batch that signals a higher value is not needed: something else may yet signal the awaited one sooner.
  return waitAndHelp(done, timeoutNs, [&](const Queue& /*queue*/, const Batch& batch) {
    return std::ranges::find_first_of(batch.signals, values) != batch.signals.end();
  });
}

VkResult Scheduler::waitIdle(const Queue* only) {
  const auto awaited = [only](const Queue& queue) { return only == nullptr || only == &queue; };
  const auto done = [&] {
    if (std::ranges::any_of(queues_, [&](const Queue& q) { return awaited(q) && !q.pending_.empty(); })) return false;
    for (const Queue& queue : queues_) {
      const ordering::QueueOrder* order = queue.executor_.order();
      if (order != nullptr && awaited(queue))
        hostClock_.join(order->source(ordering::kAllStages | ordering::kPresentStage));
    }
    return true;
  };
  return waitAndHelp(done, UINT64_MAX, [&](const Queue& queue, const Batch& batch) {
    return awaited(queue) && batch.number == queue.submitted_;
  });
}

void Scheduler::waitUnlessStalled(host::FunctionRef<bool()> done) {
  // A shader that polls memory for the host's word looks like any other at work.
  constexpr uint64_t kPatienceNs = std::chrono::nanoseconds(std::chrono::seconds(5)).count();
  wait([&] { return done() || isStalled(); }, kPatienceNs);
}

void Scheduler::waitInCommand(host::FunctionRef<bool()> done) {
  Lock lock(mutex_);
  if (done()) return;
  awaitedInCommands_.push_back(&done);
  progress_.notify_all();
  progress_.wait(lock, [&] { return device_.isLost() || done(); });
  std::erase(awaitedInCommands_, &done);
}

void Scheduler::noteSeen(const CounterValue& value) {
  const Counter& counter = *value.counter;
  if (counter.signals && !counter.isDriversOwn && value.reached()) hostClock_.join(counter.signals->at(value.value));
}

VkResult Scheduler::waitAndHelp(host::FunctionRef<bool()> done, uint64_t timeoutNs, Needs needs) {
  Lock lock(mutex_);
  const VkResult result = waitInLock(lock, done, timeoutNs, needs);
  if (races_ == nullptr || result == VK_ERROR_DEVICE_LOST) return result;
  // Destructors wait too, and cannot pass an error on.
  try {
    const ordering::Clock seen = hostClock_;
    lock.unlock();
    races_->noteSeen(seen);
  } catch (const std::bad_alloc& reason) {
    if (lock) lock.unlock();
    races_->fail(reason);
  }
  lock.lock();
  return device_.isLost() ? reportLoss(lock) : result;
}

VkResult Scheduler::waitInLock(Lock& lock, host::FunctionRef<bool()> done, uint64_t timeoutNs, Needs needs) {
  const bool endless = timeoutNs >= kEndlessWaitNs;
  const bool mayHelp = endless && host::hasRoomyStack();
  using Clock = std::chrono::steady_clock;
  const Clock::time_point deadline =
      endless || timeoutNs == 0 ? Clock::time_point() : Clock::now() + std::chrono::nanoseconds(timeoutNs);

  for (bool expired = timeoutNs == 0, rested = false; !device_.isLost();) {
    const bool finished = done();
    if (!finished && mayHelp && help(lock, needs)) continue;
    wakeQueues();
    if (finished) return VK_SUCCESS;
    if (expired) {
      if (timeoutNs != 0 || std::exchange(rested, true) || !restIfSpinning(lock)) return VK_TIMEOUT;
    } else if (endless) {
      progress_.wait(lock);
    } else {
      expired = progress_.wait_until(lock, deadline) == std::cv_status::timeout;
    }
  }
  return reportLoss(lock);
}

// A queue's batches finish in order, so whatever comes before a needed batch is needed too.
bool Scheduler::help(Lock& lock, Needs needs) {
  for (Queue& queue : queues_) {
    if (!canStart(queue)) continue;
    const auto needed = std::ranges::find_if(queue.pending_, [&](const Batch& batch) { return needs(queue, batch); });
    if (needed == queue.pending_.end()) continue;
    for (const uint64_t last = needed->number; canStart(queue) && queue.pending_.front().number <= last;) {
      queue.helped_ = true;
      runNext(lock, queue);
    }
    return true;
  }
  return false;
}

// A program that polls in a tight loop takes a CPU from the work that it is waiting for. Once it has done so for a
// while, each poll sleeps until a batch ends, for a moment at most.
bool Scheduler::restIfSpinning(Lock& lock) {
  const uint64_t nowNs = host::nowNs();
  if (nowNs - std::exchange(lastPollNs_, nowNs) > kSpinGapNs) spinStartNs_ = nowNs;
  const auto busy = [this](const Queue& queue) { return queue.running_ || canStart(queue); };
  if (nowNs - spinStartNs_ < kSpinPatienceNs || std::ranges::none_of(queues_, busy)) return false;
  progress_.wait_for(lock, kPollRest);
  lastPollNs_ = host::nowNs();
  return true;
}

VkResult Scheduler::reportLoss(Lock& lock) {
  progress_.wait(lock, [&] { return std::ranges::none_of(queues_, &Queue::running_); });
  return VK_ERROR_DEVICE_LOST;
}

bool Scheduler::canStart(const Queue& queue) const {
  return !queue.running_ && !queue.pending_.empty() && !device_.isLost() &&
         std::ranges::all_of(queue.pending_.front().waits, &CounterValue::reached);
}

bool Scheduler::isStalled() const {
  return std::ranges::none_of(queues_, [&](const Queue& queue) { return canStart(queue); }) &&
         std::ranges::count_if(queues_, &Queue::running_) ==
             std::ranges::count_if(awaitedInCommands_, [](const auto* done) { return !(*done)(); });
}

void Scheduler::orderWaits(ordering::QueueOrder& order, const Batch& batch) const {
  order.beginBatch(batch.after);
  for (const CounterValue& wait : batch.waits) order.wait(wait.counter->signals->at(wait.value), wait.stages);
  if (races_ == nullptr) return;
  const Batch* oldest = &batch;
  for (const Queue& queue : queues_) {
    if (!queue.pending_.empty() && queue.pending_.front().submission < oldest->submission)
      oldest = &queue.pending_.front();
  }
  races_->retire(oldest->after);
}

// The device is lost before the lock is given up, so no other thread takes the batch.
void Scheduler::keepingOrder(Lock& lock, host::FunctionRef<void()> body) {
  try {
    body();
  } catch (const std::bad_alloc&) {
    device_.loseInLock();
    lock.unlock();
    reportError(device_, "the device is lost: the host ran out of memory for the order of its work");
    lock.lock();
  }
}

// The caller follows this with another batch or with wakeQueues, since the signals may have unblocked any queue.
void Scheduler::runNext(Lock& lock, Queue& queue) {
  Batch& batch = queue.pending_.front();
  ordering::QueueOrder* order = queue.executor_.order();
  if (order != nullptr) keepingOrder(lock, [&] { orderWaits(*order, batch); });
  if (!batch.commandBuffers.empty() || !batch.binds.empty()) {
    queue.running_ = true;
    wakeQueues();
    lock.unlock();
    queue.executor_.queueLabels = std::move(batch.labels);
    LifetimeMonitor* lifetimes = LifetimeMonitor::of(device_);
    if (lifetimes != nullptr) order->step() = checks::firstStepOf(batch.number);
    makeSparseBinds(device_, batch.binds);
    queue.executor_.run(batch.commandBuffers);
    if (lifetimes != nullptr) lifetimes->endBatch(order->queue(), batch.number);
    // Before any signal, so that the program finds its command buffers free to be recorded again in place.
    batch.commandBuffers.clear();
    lock.lock();
    queue.running_ = false;
  }
  if (order != nullptr) {
    keepingOrder(lock, [&] {
      for (const auto& [counter, value, stages] : batch.signals) {
        counter->signals->add(std::max(counter->value, value), order->signal(stages), !counter->turns);
      }
    });
  }
  if (!device_.isLost()) {
    for (const CounterValue& signal : batch.signals)
      signal.counter->value = std::max(signal.counter->value, signal.value);
  }
  queue.pending_.pop_front();
  progress_.notify_all();
}

void Scheduler::wakeQueues() {
  for (Queue& queue : queues_) {
    if (canStart(queue) || device_.isLost()) queue.workReady_.notify_one();
  }
}

void Scheduler::serve(Queue& queue) {
  Lock lock(mutex_);
  for (uint64_t seen = 0; !device_.isLost();) {
    if (canStart(queue)) {
      queue.helped_ = false;
      runNext(lock, queue);
      continue;
    }
    wakeQueues();
    queue.dozing_ = std::exchange(seen, queue.submitted_) != queue.submitted_ && queue.helped_;
    if (queue.dozing_) {
      queue.workReady_.wait_for(lock, kDoze);
      queue.dozing_ = false;
    } else {
      queue.workReady_.wait(lock);
    }
  }
}

}  // namespace scoria::icd
