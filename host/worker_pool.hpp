// Spreads numbered items (workgroups, runs of bytes, pipelines to compile) over threads, in contiguous chunks.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <optional>

#include "host/function_ref.hpp"
#include "host/thread.hpp"

namespace scoria::host {

// The thread that brings a job works on it too, and calls for help only when enough is left to pay for a wake-up.
// Workers start when they are first needed. After a job they linger for a moment, and then sleep.
//
// A caller that is stuck in a chunk cannot call for help, so a lookout thread does that for any job that goes on.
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

  using Lock = std::unique_lock<std::mutex>;

  uint64_t work(Job& job, uint32_t seat);
  void recruit(Job& job, uint64_t left, uint64_t itemNs);
  void alertLookout() noexcept;
  void callHelpers(Lock& lock, Job& job, uint32_t wanted) noexcept;
  void dismiss(Job& job);
  Job* neediestJob() const;
  bool linger(Lock& lock);
  void serve(uint32_t seat);
  void keepLookout();

  const uint32_t threadCount_;
  std::atomic<uint64_t> lastEndNs_ = 0;          // of a job that could be shared
  alignas(64) std::atomic<uint64_t> calls_ = 0;  // for help; lingering workers watch it

  alignas(64) std::mutex mutex_;  // guards all that follows
  std::condition_variable helpWanted_;
  std::condition_variable helperLeft_;
  std::condition_variable lookoutWanted_;
  Job* jobs_ = nullptr;  // a list of those that could be shared
  uint64_t postedCount_ = 0;
  uint32_t lingeringCount_ = 0;
  uint32_t sleepingCallers_ = 0;
  bool lookingOut_ = false;
  bool stopping_ = false;
  std::list<Thread> threads_;
  std::optional<Thread> lookout_;
};

}  // namespace scoria::host
