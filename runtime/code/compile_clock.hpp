// Measures the time for which a device has been compiling, which a time limit must not count.
#pragma once

#include <cstdint>
#include <mutex>

#include "host/clock.hpp"

namespace scoria::runtime {

class CompileClock {
 public:
  // The clock runs while any of these exists.
  class Running {
   public:
    explicit Running(CompileClock& clock) : clock_(clock) { clock_.count(1); }
    ~Running() { clock_.count(-1); }
    Running(const Running&) = delete;
    Running& operator=(const Running&) = delete;

   private:
    CompileClock& clock_;
  };

  uint64_t elapsedNs() { return count(0); }

 private:
  uint64_t count(int change) {
    const std::lock_guard lock(mutex_);
    const uint64_t nowNs = host::nowNs();
    if (compiles_ != 0) elapsedNs_ += nowNs - lastNs_;
    lastNs_ = nowNs;
    compiles_ += change;
    return elapsedNs_;
  }

  std::mutex mutex_;
  int compiles_ = 0;
  uint64_t lastNs_ = 0;
  uint64_t elapsedNs_ = 0;
};

}  // namespace scoria::runtime
