// The threads that compile while others run shaders.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <list>
#include <mutex>

#include "host/thread.hpp"

namespace scoria::runtime {

// Its jobs are only ever a head start: one that throws, finds no thread or is still waiting at the end is dropped.
class Background {
 public:
  // Work waits for the first kind, which may therefore take every core. The second leaves one to the shaders.
  enum class Urgency : uint8_t { Awaited, Optional };

  explicit Background(uint32_t mostThreads) : mostThreads_(mostThreads) {}
  ~Background();  // waits for the jobs that are running

  void post(Urgency urgency, std::function<void()> job) noexcept;

 private:
  bool mayStartOptional() const;
  void serve();

  const uint32_t mostThreads_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> awaited_;
  std::deque<std::function<void()>> optional_;
  uint32_t runningOptional_ = 0;
  size_t idleThreads_ = 0;
  bool closing_ = false;
  std::list<host::Thread> threads_;  // last, so that they are joined first
};

}  // namespace scoria::runtime
