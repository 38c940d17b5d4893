#include "runtime/code/background.hpp"

#include <exception>
#include <utility>

namespace scoria::runtime {

Background::~Background() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
}

void Background::post(std::function<void()> job) noexcept {
  try {
    const std::lock_guard lock(mutex_);
    if (closing_) return;
    if (jobs_.size() >= idleThreads_ && threads_.size() < mostThreads_)
      threads_.emplace_back("scoria-compile", [this] { serve(); });
    jobs_.push_back(std::move(job));
  } catch (const std::exception&) {
    // Whoever needs the code will make it.
  }
  changed_.notify_one();
}

void Background::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    ++idleThreads_;
    changed_.wait(lock, [&] { return closing_ || !jobs_.empty(); });
    --idleThreads_;
    if (closing_) return;
    std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    try {
      std::exchange(job, nullptr)();
    } catch (const std::exception&) {
      // Whoever needs the code will meet the same failure, and can tell of it.
    }
    lock.lock();
  }
}

}  // namespace scoria::runtime
