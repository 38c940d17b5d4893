// A lock for what many threads read and few write. Readers take a stripe each, so they share no cache line, and cannot
// starve a writer by overlapping. A writer takes them all.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <mutex>

namespace scoria::memory {

class StripedLock {
 public:
  std::mutex& forReading() const {
    static std::atomic<size_t> threads = 0;
    thread_local const size_t stripe = threads++ % kStripes;
    return stripes_[stripe].mutex;
  }

  void lock() {
    for (Stripe& stripe : stripes_) stripe.mutex.lock();
  }
  void unlock() {
    for (Stripe& stripe : stripes_) stripe.mutex.unlock();
  }

 private:
  static constexpr size_t kStripes = 16;

  struct alignas(64) Stripe {
    std::mutex mutex;
  };

  mutable std::array<Stripe, kStripes> stripes_;
};

}  // namespace scoria::memory
