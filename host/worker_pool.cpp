#include "host/worker_pool.hpp"

#include <immintrin.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <exception>
#include <utility>

#include "host/chunk_sizer.hpp"
#include "host/clock.hpp"

namespace scoria::host {
namespace {

// The work that pays for each helper: one that has to be woken, and one that is lingering after the last job.
constexpr uint64_t kWorthAWakeUpNs = 40'000;
constexpr uint64_t kWorthSharingNs = 15'000;
// About what it costs to sleep and be woken, on a virtual machine.
constexpr uint64_t kLingerNs = 100'000;
constexpr std::chrono::milliseconds kLookoutPeriod{1};

// The lock is held only for moments, and sleeping on it would cost more than a small job.
std::unique_lock<std::mutex> lockEagerly(std::mutex& mutex) {
  constexpr int kAttempts = 64;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    if (mutex.try_lock()) return {mutex, std::adopt_lock};
    _mm_pause();
  }
  return std::unique_lock(mutex);
}

// Tells whether a thread has had to wait for a CPU. Reading its CPU time is a system call, so that is done seldom.
class PreemptionMeter {
 public:
  void start(uint64_t timeNs) {
    if (!lastIdleNs_) lastIdleNs_ = idleNs(timeNs);
  }

  // Since it last said so.
  bool wasPreempted(uint64_t timeNs) {
    if (!lastIdleNs_) return false;
    const int64_t earlierNs = std::exchange(*lastIdleNs_, idleNs(timeNs));
    return *lastIdleNs_ - earlierNs > static_cast<int64_t>(ChunkSizer::kSuspectChunkNs / 2);
  }

 private:
  static int64_t idleNs(uint64_t timeNs) { return static_cast<int64_t>(timeNs - nowNs(CLOCK_THREAD_CPUTIME_ID)); }

  std::optional<int64_t> lastIdleNs_;
};

}  // namespace

struct WorkerPool::Job {
  bool hasItemsLeft() const { return next < total && (stop == nullptr || *stop == 0); }

  const uint64_t total;
  const uint64_t itemNs;
  const Body body;
  const std::atomic<uint32_t>* const stop;
  const uint32_t mostHelpers;
  const uint64_t shareNs;  // of work, for each helper

  // These change under the pool's lock.
  uint64_t number = 0;  // zero until it is posted
  Job* older = nullptr;
  std::atomic<uint32_t> wantedHelpers = 0;
  std::exception_ptr failure;

  std::atomic<uint32_t> helpers = 0;
  alignas(64) std::atomic<uint64_t> next = 0;
};

WorkerPool::~WorkerPool() {
  {
    const Lock lock(mutex_);
    stopping_ = true;
  }
  ++calls_;
  helpWanted_.notify_all();
  lookoutWanted_.notify_one();
  lookout_.reset();
  threads_.clear();
}

uint64_t WorkerPool::run(uint64_t total, uint64_t itemNs, Body body, const std::atomic<uint32_t>* stop) {
  const auto mostHelpers = static_cast<uint32_t>(std::clamp<uint64_t>(total, 1, threadCount_) - 1);
  // In a stream of jobs, one wake-up serves them all.
  const bool isInStream = mostHelpers != 0 && nowNs() < lastEndNs_.load(std::memory_order_relaxed) + kLingerNs;
  Job job{total, itemNs, body, stop, mostHelpers, isInStream ? kWorthSharingNs : kWorthAWakeUpNs};
  const uint64_t measuredNs = work(job, 0);
  if (job.number != 0) dismiss(job);
  if (job.failure) std::rethrow_exception(job.failure);
  return measuredNs;
}

uint64_t WorkerPool::work(Job& job, uint32_t seat) {
  ChunkSizer sizer(job.total, threadCount_, job.itemNs);
  PreemptionMeter meter;
  uint64_t itemsDone = 0;
  uint64_t workedNs = 0;
  uint64_t chunkStartNs = 0;
  try {
    while (job.hasItemsLeft()) {
      uint64_t first = job.next;
      if (first >= job.total) break;
      if (seat == 0 && job.wantedHelpers < job.mostHelpers) recruit(job, job.total - first, sizer.itemNs());
      if (chunkStartNs == 0) chunkStartNs = nowNs();
      const uint64_t count = sizer.next(job.total - first);
      if (!job.next.compare_exchange_weak(first, first + count)) continue;
      job.body(first, count, seat);
      const uint64_t endNs = nowNs();
      const uint64_t elapsedNs = endNs - std::exchange(chunkStartNs, endNs);
      sizer.record(count, elapsedNs, elapsedNs > ChunkSizer::kSuspectChunkNs && meter.wasPreempted(endNs));
      itemsDone += count;
      workedNs += elapsedNs;
      if (workedNs > kLingerNs && threadCount_ > 1) meter.start(endNs);
    }
  } catch (...) {
    job.next = job.total;
    const Lock lock(mutex_);
    job.failure = std::current_exception();
  }
  return itemsDone == 0 ? job.itemNs : workedNs / itemsDone + 1;
}

void WorkerPool::recruit(Job& job, uint64_t left, uint64_t itemNs) {
  const uint64_t shares = itemNs == 0 ? left : left / (job.shareNs / itemNs + 1);
  const auto wanted = static_cast<uint32_t>(std::clamp<uint64_t>(shares, 1, job.mostHelpers + 1) - 1);
  if (job.number != 0 && wanted <= job.wantedHelpers) return;
  Lock lock = lockEagerly(mutex_);
  if (job.number == 0) {
    job.number = ++postedCount_;
    job.older = std::exchange(jobs_, &job);
  }
  if (wanted < job.mostHelpers && !lookingOut_) alertLookout();
  if (wanted > job.wantedHelpers) callHelpers(lock, job, wanted);
}

void WorkerPool::alertLookout() noexcept try {
  if (!lookout_) lookout_.emplace("scoria-lookout", [this] { keepLookout(); });
  lookingOut_ = true;
  lookoutWanted_.notify_one();
} catch (const std::exception&) {
  // The job has only the helpers that its caller asks for.
}

// It lets go of the lock.
void WorkerPool::callHelpers(Lock& lock, Job& job, uint32_t wanted) noexcept {
  const uint32_t added = wanted - job.wantedHelpers.exchange(wanted);
  const uint32_t toWake = added - std::min(added, lingeringCount_);
  try {
    while (threads_.size() < wanted) {
      threads_.emplace_back("scoria-worker",
                            [this, seat = static_cast<uint32_t>(threads_.size() + 1)] { serve(seat); });
    }
  } catch (const std::exception&) {
    // The job gets done with fewer threads.
  }
  const bool wakesAll = wanted >= threads_.size();
  lock.unlock();
  ++calls_;
  if (wakesAll) return helpWanted_.notify_all();
  for (uint32_t woken = 0; woken < toWake; ++woken) helpWanted_.notify_one();
}

void WorkerPool::dismiss(Job& job) {
  {
    const Lock lock = lockEagerly(mutex_);
    Job** link = &jobs_;
    while (*link != &job) link = &(*link)->older;
    *link = job.older;
  }
  // A helper's last chunk is usually shorter than a sleep.
  uint64_t timeNs = nowNs();
  for (const uint64_t untilNs = timeNs + kLingerNs; job.helpers != 0 && timeNs < untilNs; timeNs = nowNs()) _mm_pause();
  if (job.helpers != 0) {
    Lock lock(mutex_);
    ++sleepingCallers_;
    helperLeft_.wait(lock, [&] { return job.helpers == 0; });
    --sleepingCallers_;
    timeNs = nowNs();
  }
  lastEndNs_.store(timeNs, std::memory_order_relaxed);
}

WorkerPool::Job* WorkerPool::neediestJob() const {
  Job* neediest = nullptr;
  for (Job* job = jobs_; job != nullptr; job = job->older) {
    if (job->helpers >= job->wantedHelpers || !job->hasItemsLeft()) continue;
    if (neediest == nullptr || job->helpers <= neediest->helpers) neediest = job;
  }
  return neediest;
}

// True if help was called for meanwhile. The thread gives way to any other that wants its CPU.
bool WorkerPool::linger(Lock& lock) {
  const uint64_t seen = calls_;
  ++lingeringCount_;
  lock.unlock();
  for (const uint64_t untilNs = nowNs() + kLingerNs; calls_ == seen && nowNs() < untilNs;) sched_yield();
  lock = lockEagerly(mutex_);
  --lingeringCount_;
  return calls_ != seen;
}

void WorkerPool::serve(uint32_t seat) {
  Lock lock(mutex_);
  for (bool expectsMore = false; !stopping_;) {
    if (Job* job = neediestJob()) {
      ++job->helpers;
      lock.unlock();
      work(*job, seat);
      --job->helpers;  // after which the job may be gone
      lock = lockEagerly(mutex_);
      if (sleepingCallers_ != 0) helperLeft_.notify_all();
      expectsMore = true;
    } else if (expectsMore) {
      expectsMore = linger(lock);
    } else {
      helpWanted_.wait(lock);
      expectsMore = true;
    }
  }
}

void WorkerPool::keepLookout() {
  Lock lock(mutex_);
  while (!stopping_) {
    if (!lookingOut_) {
      lookoutWanted_.wait(lock);
      continue;
    }
    const uint64_t seen = postedCount_;
    if (lookoutWanted_.wait_for(lock, kLookoutPeriod, [this] { return stopping_; })) return;
    for (Job* job = jobs_; job != nullptr;) {
      if (job->number > seen || job->wantedHelpers == job->mostHelpers || !job->hasItemsLeft()) {
        job = job->older;
        continue;
      }
      callHelpers(lock, *job, job->mostHelpers);
      lock.lock();
      job = jobs_;
    }
    lookingOut_ = postedCount_ != seen;
  }
}

}  // namespace scoria::host
