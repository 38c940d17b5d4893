// The host copies of one device's memory, which follow its work together.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <set>

#include "memory/coherence/host_copy.hpp"

namespace scoria::memory {

// Any thread may use it. While it is empty, work costs it no lock.
class HostCopies {
 public:
  // Set before any copy is added. It does not throw.
  std::function<void(const StaleRead&)> onStaleRead;

  void add(HostCopy& copy);
  void remove(HostCopy& copy) noexcept;  // checks it first

  // Held around work on the device. What that wrote is stale for the host by the time that it ends.
  class Work {
   public:
    explicit Work(HostCopies& copies) : copies_(copies) { ++copies_.working_; }
    ~Work() {
      --copies_.working_;
      copies_.settle();
    }
    Work(const Work&) = delete;
    Work& operator=(const Work&) = delete;

   private:
    HostCopies& copies_;
  };

  // Also for work that lets the host know of its progress, and goes on.
  void settle() noexcept;

  void check(HostCopy& copy) const noexcept;
  void checkAll() noexcept;

 private:
  std::atomic<uint32_t> working_ = 0;
  std::atomic<bool> isUsed_ = false;
  std::mutex mutex_;
  std::set<HostCopy*> copies_;
};

}  // namespace scoria::memory
