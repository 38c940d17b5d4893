#include "host/worker_pool.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <latch>
#include <stdexcept>
#include <thread>

#include "host/chunk_sizer.hpp"
#include "tests/host/stack.hpp"

namespace scoria::host {
namespace {

constexpr uint64_t kSlowItemNs = 1'000'000'000;

void expectEachItemOnce(WorkerPool& pool, uint64_t total, uint64_t itemNs) {
  std::vector<std::atomic<int>> visits(total);
  pool.run(total, itemNs, [&](uint64_t first, uint64_t count, uint32_t /*seat*/) {
    for (uint64_t item = first; item < first + count; ++item) ++visits.at(item);
  });
  EXPECT_EQ(std::count(visits.begin(), visits.end(), 1), total) << total << " items of " << itemNs << " ns";
}

TEST(WorkerPool, CoversEachItemOnceWhateverTheEstimate) {
  for (const uint32_t threads : {1, 2, 7}) {
    WorkerPool pool(threads);
    for (const uint64_t total : {0, 1, 2, 3, 64, 10007}) {
      for (const uint64_t itemNs : {uint64_t{0}, uint64_t{1}, uint64_t{3000}, kSlowItemNs}) {
        expectEachItemOnce(pool, total, itemNs);
      }
    }
  }
}

TEST(WorkerPool, ServesSeveralCallersAtOnce) {
  WorkerPool pool(3);
  std::vector<std::jthread> callers;
  for (int caller = 0; caller < 4; ++caller) {
    callers.emplace_back([&] {
      for (int job = 0; job < 100; ++job) expectEachItemOnce(pool, 300, 0);
    });
  }
}

TEST(WorkerPool, SlowItemsRunTogetherInDifferentSeats) {
  WorkerPool pool(3);
  std::latch allRunning(3);
  std::atomic<uint32_t> seats = 0;
  pool.run(3, kSlowItemNs, [&](uint64_t /*first*/, uint64_t /*count*/, uint32_t seat) {
    seats |= 1U << seat;
    allRunning.arrive_and_wait();
  });
  EXPECT_EQ(seats, 0b111U);
}

TEST(WorkerPool, CallsForHelpWhenTheEstimateProvesTooLow) {
  WorkerPool pool(2);
  std::atomic<bool> helped = false;
  pool.run(100, 1, [&](uint64_t first, uint64_t /*count*/, uint32_t seat) {
    if (seat != 0) {
      helped = true;
      helped.notify_all();
    } else if (first == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    } else {
      helped.wait(false);
    }
  });
  EXPECT_TRUE(helped);
}

TEST(WorkerPool, ItemsThatWaitForEachOtherGetAThreadEachWhateverTheEstimate) {
  for (const uint32_t threads : {2, 9}) {
    WorkerPool pool(threads);
    for (const uint64_t itemNs : {1, 1, 15'000, 1}) {
      std::latch allRunning(threads);
      pool.run(threads, itemNs, [&](uint64_t /*first*/, uint64_t count, uint32_t /*seat*/) {
        EXPECT_EQ(count, 1U);
        allRunning.arrive_and_wait();
      });
    }
  }
}

TEST(ChunkSizer, ChunksShrinkWhenItemsAreSlowButNotWhenTheCpuIsShared) {
  constexpr uint64_t kTotal = 1'000'000;
  constexpr uint64_t kTimeSliceNs = 4'000'000;
  ChunkSizer slow(kTotal, 2, 100);
  ChunkSizer preempted = slow;
  const uint64_t count = slow.next(kTotal);
  slow.record(count, kTimeSliceNs, false);
  preempted.record(count, kTimeSliceNs, true);
  EXPECT_LT(slow.next(kTotal), count / 4);
  EXPECT_GT(preempted.next(kTotal), count);
  EXPECT_EQ(preempted.next(count), count);
}

TEST(WorkerPool, RethrowsAWorkersExceptionAndCarriesOn) {
  WorkerPool pool(2);
  std::latch bothRunning(2);
  const auto failInWorker = [&](uint64_t /*first*/, uint64_t /*count*/, uint32_t seat) {
    bothRunning.arrive_and_wait();
    if (seat != 0) throw std::length_error("too long");
  };
  EXPECT_THROW(pool.run(2, kSlowItemNs, failInWorker), std::length_error);
  expectEachItemOnce(pool, 50, 0);
}

TEST(WorkerPool, BeginsNoChunkOnceStopped) {
  WorkerPool pool(1);
  std::atomic<uint32_t> stop = 0;
  pool.run(UINT64_MAX, 0, [&](uint64_t /*first*/, uint64_t /*count*/, uint32_t /*seat*/) { ++stop; }, &stop);
  EXPECT_EQ(stop, 1U);
}

TEST(Thread, LeavesTheProgramsSignalsToTheProgram) {
  sigset_t blocked;
  bool roomy = false;
  {
    const Thread thread("test", [&] {
      pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
      roomy = hasRoomyStack();
    });
  }
  EXPECT_EQ(sigismember(&blocked, SIGINT), 1);
  EXPECT_EQ(sigismember(&blocked, SIGSEGV), 0);
  EXPECT_TRUE(roomy);
}

TEST(Thread, WorkLeavesASmallStackAndItsFailureComesBack) {
  tests::onStackOf(size_t{1} << 20, [] {
    EXPECT_FALSE(hasRoomyStack());
    bool roomy = false;
    runOnRoomyStack([&] { roomy = hasRoomyStack(); });
    EXPECT_TRUE(roomy);
    EXPECT_THROW(runOnRoomyStack([] { throw std::length_error("long"); }), std::length_error);
  });
}

}  // namespace
}  // namespace scoria::host
