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

void Background::post(Urgency urgency, std::function<void()> job) noexcept {
  try {
    const std::lock_guard lock(mutex_);
    if (closing_) return;
    if (awaited_.size() + optional_.size() >= idleThreads_ && threads_.size() < mostThreads_)
      threads_.emplace_back("scoria-compile", [this] { serve(); });
    (urgency == Urgency::Awaited ? awaited_ : optional_).push_back(std::move(job));
  } catch (const std::exception&) {
    // Whoever needs the code will make it.
  }
  changed_.notify_one();
}

bool Background::mayStartOptional() const {
  return !optional_.empty() && (runningOptional_ == 0 || runningOptional_ + 1 < mostThreads_);
}

void Background::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    ++idleThreads_;
    changed_.wait(lock, [&] { return closing_ || !awaited_.empty() || mayStartOptional(); });
    --idleThreads_;
    if (closing_) return;
    const uint32_t isOptional = awaited_.empty() ? 1 : 0;
    auto& jobs = isOptional != 0 ? optional_ : awaited_;
    std::function<void()> job = std::move(jobs.front());
    jobs.pop_front();
    runningOptional_ += isOptional;
    lock.unlock();
    try {
      std::exchange(job, nullptr)();
    } catch (const std::exception&) {
      // Whoever needs the code will meet the same failure, and can tell of it.
    }
    lock.lock();
    runningOptional_ -= isOptional;
  }
}

}  // namespace scoria::runtime
