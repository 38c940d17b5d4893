// Numbers for views and samplers. Descriptors carry them, so that a stale one can be told from its bytes alone.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

#include "abi/uses.hpp"
#include "memory/backing.hpp"

namespace scoria::checks {

// Any thread may use it.
class Serials {
 public:
  // A serial is taken again only after all the others have been. Zero if every one is live.
  uint32_t take() noexcept {
    const std::lock_guard lock(mutex_);
    if (liveCount_ == kSerials - 1) return 0;
    do {
      last_ = last_ % (kSerials - 1) + 1;
    } while (live()[last_].exchange(true, std::memory_order_relaxed));
    ++liveCount_;
    return last_;
  }

  void giveBack(uint32_t serial) noexcept {
    const std::lock_guard lock(mutex_);
    live()[serial].store(false, std::memory_order_relaxed);
    --liveCount_;
  }

  std::atomic<bool>* live() const { return reinterpret_cast<std::atomic<bool>*>(pages_.data()); }

 private:
  memory::Backing pages_{kSerials, memory::Backing::Use::Sparse};
  std::mutex mutex_;
  uint32_t last_ = 0;
  uint32_t liveCount_ = 0;
};

}  // namespace scoria::checks
