// How a device's objects and commands wait for its work, and tell it of changes. The queues implement it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include "host/function_ref.hpp"
#include "icd/base/vulkan.hpp"
#include "icd/ordering/clock.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

// Whether a check needs to know what the program has ordered.
inline bool followsOrder(const settings::Settings& settings) {
  return settings.checks.race || settings.checks.lifetime;
}

// A binary semaphore counts like a timeline, with values that are given out in the order of submission. Each wait is
// thus for the signal that was submitted last before it, whichever queue gets to its batch first.
struct Turns {
  uint64_t nextSignal() { return ++signals; }
  uint64_t nextWait() { return waits = std::max(waits + 1, signals); }

  uint64_t signals = 0;
  uint64_t waits = 0;
};

// The state of a fence or a semaphore, which pending work shares. The lock of the device's Progress guards it.
struct Counter {
  uint64_t value = 0;
  std::unique_ptr<ordering::Signals> signals;  // null unless the order is followed
  std::optional<Turns> turns;                  // for a binary semaphore
  bool isDriversOwn = false;                   // a wait for it tells the program nothing
};

inline std::shared_ptr<Counter> makeCounter(const settings::Settings& settings, uint64_t value) {
  return std::make_shared<Counter>(
      Counter{value, followsOrder(settings) ? std::make_unique<ordering::Signals>(value) : nullptr});
}

struct CounterValue {
  std::shared_ptr<Counter> counter;
  uint64_t value;                                  // that of a binary semaphore is given when it is submitted
  ordering::Stages stages = ordering::kAllStages;  // of a batch: those that wait for it, or that it waits for

  bool reached() const { return counter->value >= value; }
  bool operator==(const CounterValue& other) const { return counter == other.counter && value == other.value; }
};

// One lock guards the state of every queue, fence, semaphore, event and query.
//
// Results are VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. The last is given only once no command is running, so
// that the program may then destroy anything.
class Progress {
 public:
  virtual ~Progress() = default;

  // Calls `change` under the lock, and then wakes whatever it has unblocked.
  virtual void update(host::FunctionRef<void()> change) = 0;
  // A signal from the host. It follows all that the program has seen, or else what `after` does.
  virtual void signal(const CounterValue& value, const CounterValue* after) = 0;
  // After the host has let work begin. The race check needs that work to run before the program goes on.
  virtual void letWorkRun() = 0;
  // The semaphore is destroyed. Work that waits for more than pending work will signal goes on without it.
  virtual void abandon(const Counter& counter) = 0;

  // `done` is called under the lock, at least once unless the device is lost.
  virtual VkResult wait(host::FunctionRef<bool()> done, uint64_t timeoutNs) = 0;
  virtual VkResult wait(std::span<const CounterValue> values, bool forAll, uint64_t timeoutNs) = 0;
  // For a wait that the program did not ask for. It also ends when no work can go on without the program, and after
  // some seconds.
  virtual void waitUnlessStalled(host::FunctionRef<bool()> done) = 0;
  // For a running command. It returns at once when the device is lost.
  virtual void waitInCommand(host::FunctionRef<bool()> done) = 0;

  // For the race check, and only under the lock: the work that the program is known to have waited for.
  virtual ordering::Clock& hostClock() = 0;
  virtual void noteSeen(const CounterValue& value) = 0;
};

}  // namespace scoria::icd
