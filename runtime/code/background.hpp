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
  explicit Background(uint32_t mostThreads) : mostThreads_(mostThreads) {}
  ~Background();  // waits for the jobs that are running

  void post(std::function<void()> job) noexcept;

 private:
  void serve();

  const uint32_t mostThreads_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> jobs_;
  size_t idleThreads_ = 0;
  bool closing_ = false;
  std::list<host::Thread> threads_;  // last, so that they are joined first
};

}  // namespace scoria::runtime
