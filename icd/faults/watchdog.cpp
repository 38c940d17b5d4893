#include "icd/faults/watchdog.hpp"

#include <algorithm>
#include <utility>

namespace scoria::icd::faults {
namespace {

using Clock = std::chrono::steady_clock;

// How long a running dispatch may go without a fault in a lower invocation before its faults are reported.
constexpr std::chrono::milliseconds kFlushDelay{1000};

}  // namespace

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_one();
  thread_.reset();
}

void Watchdog::expireAfter(DispatchWatch& watch, uint64_t timeoutMs) {
  schedule(watch, &DispatchWatch::timeoutAt_, std::chrono::milliseconds(timeoutMs));
}

void Watchdog::flushSoon(DispatchWatch& watch) { schedule(watch, &DispatchWatch::flushAt_, kFlushDelay); }

void Watchdog::schedule(DispatchWatch& watch, Time DispatchWatch::* event, std::chrono::milliseconds delay) {
  const std::lock_guard lock(mutex_);
  if (!thread_) thread_.emplace("scoria watchdog", [this] { serve(); });
  if (!std::exchange(watch.watched_, true)) watch.next_ = std::exchange(watches_, &watch);
  watch.*event = Clock::now() + delay;
  if (watch.*event >= wakeAt_) return;
  wakeAt_ = watch.*event;
  changed_.notify_one();
}

void Watchdog::forget(DispatchWatch& watch) noexcept {
  if (!watch.watched_) return;
  const std::lock_guard lock(mutex_);
  DispatchWatch** link = &watches_;
  while (*link != &watch) link = &(*link)->next_;
  *link = watch.next_;
}

void Watchdog::flushAll() noexcept {
  const std::lock_guard lock(mutex_);
  for (DispatchWatch* watch = watches_; watch != nullptr; watch = watch->next_) watch->flush();
}

void Watchdog::serve() {
  std::unique_lock lock(mutex_);
  while (!closing_) {
    const Time now = Clock::now();
    // A wake-up that is still ahead stands, even if its dispatch is over, so that the next ones need not wake us.
    if (wakeAt_ <= now) wakeAt_ = Time::max();
    for (DispatchWatch* watch = watches_; watch != nullptr; watch = watch->next_) {
      if (watch->flushAt_ <= now) {
        watch->flushAt_ = Time::max();
        watch->flush();
      }
      if (watch->timeoutAt_ <= now) watch->timeoutAt_ += watch->takeCompileTime();
      if (watch->timeoutAt_ <= now) {
        watch->timeoutAt_ = Time::max();
        watch->expire();
      }
      wakeAt_ = std::min({wakeAt_, watch->flushAt_, watch->timeoutAt_});
    }
    if (wakeAt_ == Time::max()) {
      changed_.wait(lock);
    } else {
      changed_.wait_until(lock, Time(wakeAt_));
    }
  }
}

}  // namespace scoria::icd::faults
