// The thread that looks after long dispatches. It ends those that outlast SCORIA_TIMEOUT_MS, and reports the faults of
// those that go on, since a fault often causes a hang. It starts when it is first needed, and does not poll.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "host/thread.hpp"
#include "icd/faults/dispatch_watch.hpp"

namespace scoria::icd::faults {

class Watchdog {
 public:
  Watchdog() = default;
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

  // Both throw std::system_error if the thread cannot start.
  void expireAfter(DispatchWatch& watch, uint64_t timeoutMs);
  // Puts off a flush that is already due.
  void flushSoon(DispatchWatch& watch);

  // Once this returns, the watchdog does not touch the watch again.
  void forget(DispatchWatch& watch) noexcept;

  void flushAll() noexcept;

 private:
  using Time = DispatchWatch::Time;

  void schedule(DispatchWatch& watch, Time DispatchWatch::* event, std::chrono::milliseconds delay);
  void serve();

  std::recursive_mutex mutex_;  // a messenger that we call may exit the process, which flushes
  std::condition_variable_any changed_;
  DispatchWatch* watches_ = nullptr;
  Time wakeAt_ = Time::max();
  bool closing_ = false;
  std::optional<host::Thread> thread_;
};

}  // namespace scoria::icd::faults
