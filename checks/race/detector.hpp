// Watches the shaders of one command at a time, on all the threads that run them. A device has one.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "checks/race/shader_run.hpp"
#include "checks/race/watcher.hpp"
#include "host/worker_pool.hpp"

namespace scoria::checks {

class RaceDetector final : Overseer {
 public:
  // `onFailure` is called at most once, from any thread, when the check cannot go on. It must not throw.
  explicit RaceDetector(std::function<void(const std::exception&)> onFailure);
  ~RaceDetector() override;

  // Every frame that is entered until `end` runs one of these.
  void begin(std::vector<ShaderRun> runs);

  // Runs `count` workgroups of a dispatch from number `first` on, when it is their turn. Threads ask in rising order.
  void inTurn(uint64_t first, uint64_t count, host::FunctionRef<void()> run);

  // Any thread may call these. See runtime::Checkers.
  void enter(Frame& frame);
  void leave(Frame& frame) noexcept;

  // Reports the races between workgroups, and gives what the shaders have accessed.
  std::vector<Footprint> end(const Dispatch& dispatch, host::WorkerPool& workers);

  // Between commands: gives back what a large one has needed.
  void releaseMemory() noexcept;

  void fail(const std::exception& reason) noexcept override;

 private:
  struct Post {
    explicit Post(Overseer& overseer) : watcher(overseer) {}

    Watcher watcher;
    Collector scratch;
    const void* workspace = nullptr;  // that it last served, whose thread has it in its caches
    const ShaderRun* run = nullptr;   // null unless it has served the present command
    Stage stage{};
    bool isBusy = false;
  };

  void abandonOrder() noexcept override;
  Post& postFor(const ShaderRun& run, const void* workspace);
  void dismissPosts();
  void finish(const ShaderRun& run, const Dispatch& dispatch, host::WorkerPool& workers,
              std::vector<Footprint>& footprints);

  std::function<void(const std::exception&)> onFailure_;
  std::vector<ShaderRun> runs_;
  std::atomic<bool> hasFailed_ = false;

  std::mutex mutex_;  // guards what follows, while shaders run
  std::vector<std::unique_ptr<Post>> posts_;
  bool keepsOrder_ = false;
  uint64_t nextInTurn_ = 0;
  std::condition_variable turnPassed_;
};

}  // namespace scoria::checks
