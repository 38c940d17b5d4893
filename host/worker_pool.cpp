#include "host/worker_pool.hpp"

#include <immintrin.h>

#include <algorithm>
#include <exception>
#include <system_error>

#include "host/clock.hpp"

namespace scoria::host {
namespace {

constexpr uint64_t kWorthAWakeUpNs = 40'000;       // of work, for each thread that is woken
constexpr uint64_t kShortestChunkNs = 5'000;       // below this, taking a chunk costs too much of its time
constexpr uint64_t kLongestChunkNs = 500'000;      // so that a slow thread, or a lost device, holds nobody up
constexpr uint64_t kLastChunkPatienceNs = 30'000;  // a helper's last chunk is usually shorter than a sleep
constexpr uint64_t kChunkGrowth = 8;               // one quick item says little about the next thousand

}  // namespace

struct WorkerPool::Job {
  const uint64_t total;
  const uint64_t itemNs;
  const Body body;
  const std::atomic<uint32_t>* const stop;
  bool recruited = false;
  std::exception_ptr failure;
  std::atomic<uint32_t> helpers = 0;
  alignas(64) std::atomic<uint64_t> next = 0;
};

WorkerPool::~WorkerPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  jobPosted_.notify_all();
  threads_.clear();
}

uint64_t WorkerPool::run(uint64_t total, uint64_t itemNs, Body body, const std::atomic<uint32_t>* stop) {
  Job job{total, itemNs, body, stop};
  const uint64_t measuredNs = work(job, 0);
  if (job.recruited) dismiss(job);
  if (job.failure) std::rethrow_exception(job.failure);
  return measuredNs;
}

// Chunks shrink towards the end of the job, so that the threads finish together.
uint64_t WorkerPool::work(Job& job, uint32_t seat) {
  uint64_t itemNs = job.itemNs;
  uint64_t longest = itemNs == 0 ? 1 : kLongestChunkNs / itemNs + 1;
  uint64_t itemsDone = 0;
  const uint64_t startNs = host::nowNs();
  uint64_t chunkStartNs = startNs;
  try {
    for (uint64_t first = job.next; first < job.total && (job.stop == nullptr || *job.stop == 0); first = job.next) {
      const uint64_t left = job.total - first;
      if (seat == 0 && !job.recruited && threadCount_ > 1) {
        const uint64_t shares = itemNs == 0 ? left : left / (kWorthAWakeUpNs / itemNs + 1);
        if (shares > 1) recruit(job, shares - 1);
      }
      // The estimate may be far too low, so no chunk is the whole job.
      const uint64_t shortest = itemNs == 0 ? 1 : std::min(kShortestChunkNs / itemNs, job.total / 4) + 1;
      const uint64_t count = std::min({left, longest, std::max(shortest, left / (uint64_t{2} * threadCount_))});
      if (!job.next.compare_exchange_weak(first, first + count)) continue;
      job.body(first, count, seat);

      const uint64_t endNs = host::nowNs();
      itemNs = (endNs - chunkStartNs) / count + 1;
      longest = std::min(kLongestChunkNs / itemNs + 1, longest * kChunkGrowth);
      chunkStartNs = endNs;
      itemsDone += count;
    }
  } catch (...) {
    job.next = job.total;
    const std::lock_guard lock(mutex_);
    job.failure = std::current_exception();
  }
  return itemsDone == 0 ? job.itemNs : (chunkStartNs - startNs) / itemsDone + 1;
}

void WorkerPool::recruit(Job& job, uint64_t wanted) {
  wanted = std::min<uint64_t>(wanted, threadCount_ - 1);
  {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(&job);
    job.recruited = true;
    try {
      while (threads_.size() < wanted) {
        threads_.emplace_back("scoria-worker",
                              [this, seat = static_cast<uint32_t>(threads_.size() + 1)] { serve(seat); });
      }
    } catch (const std::system_error&) {
      // The job gets done with fewer threads.
    }
  }
  if (wanted == threadCount_ - 1) {
    jobPosted_.notify_all();
  } else {
    for (uint64_t woken = 0; woken < wanted; ++woken) jobPosted_.notify_one();
  }
}

void WorkerPool::dismiss(Job& job) {
  for (const uint64_t untilNs = host::nowNs() + kLastChunkPatienceNs; job.helpers != 0 && host::nowNs() < untilNs;) {
    _mm_pause();
  }
  std::unique_lock lock(mutex_);
  std::erase(jobs_, &job);
  helperLeft_.wait(lock, [&] { return job.helpers == 0; });
}

void WorkerPool::serve(uint32_t seat) {
  std::unique_lock lock(mutex_);
  while (true) {
    jobPosted_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (stopping_) return;
    Job& job = **std::ranges::min_element(jobs_, {}, [](const Job* each) { return each->helpers.load(); });
    ++job.helpers;
    lock.unlock();
    work(job, seat);
    lock.lock();
    std::erase(jobs_, &job);
    if (--job.helpers == 0) helperLeft_.notify_all();
  }
}

}  // namespace scoria::host
