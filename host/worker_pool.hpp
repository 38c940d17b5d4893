// Spreads numbered items (workgroups, runs of bytes, pipelines to compile) over threads, in contiguous chunks.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <vector>

#include "host/function_ref.hpp"
#include "host/thread.hpp"

namespace scoria::host {

// The thread that brings a job works on it too, and calls for help only when enough is left to pay for a wake-up.
// Workers start when they are first needed, and sleep whenever there is no job.
class WorkerPool {
 public:
  // Called as body(first, count, seat). No two threads have the same seat at once within a job, and seat zero is the
  // caller's. Workers keep their seats from job to job.
  using Body = FunctionRef<void(uint64_t, uint64_t, uint32_t)>;

  // `threadCount` includes the caller.
  explicit WorkerPool(uint32_t threadCount) : threadCount_(threadCount) {}
  ~WorkerPool();

  uint32_t threadCount() const { return threadCount_; }

  // Covers [0, total), handing chunks out in rising order. `itemNs` is what one item is expected to take, or zero if
  // unknown, and the result is what one took. An exception from `body` ends the job and is rethrown here.
  // No chunk begins once `stop` is non-zero. Several threads may call at once.
  uint64_t run(uint64_t total, uint64_t itemNs, Body body, const std::atomic<uint32_t>* stop = nullptr);

 private:
  struct Job;

  uint64_t work(Job& job, uint32_t seat);
  void recruit(Job& job, uint64_t wanted);
  void dismiss(Job& job);
  void serve(uint32_t seat);

  const uint32_t threadCount_;
  std::mutex mutex_;
  std::condition_variable jobPosted_;
  std::condition_variable helperLeft_;
  std::vector<Job*> jobs_;  // those that want help
  bool stopping_ = false;
  std::list<Thread> threads_;
};

}  // namespace scoria::host
