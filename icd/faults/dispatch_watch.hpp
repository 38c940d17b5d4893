// Observes one dispatch, draw or trace. It gathers faults while workers run and reports them at the end, when it knows
// the lowest invocation that had each: a report therefore does not depend on which thread came first.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "abi/dispatch.hpp"
#include "icd/faults/labels.hpp"

namespace scoria::icd {
class Shader;
}  // namespace scoria::icd

namespace scoria::icd::faults {

class Monitor;
class Tally;

// A dispatch without faults costs it no allocation and no system call.
class DispatchWatch final : public abi::Observer {
 public:
  // All must outlive the watch, apart from a draw's command labels. `shader` is the command's first, and
  // `rayShaders` are all those of a ray tracing pipeline.
  DispatchWatch(const Monitor& monitor, const Labels& labels, const Shader& shader,
                const Shader* fragmentShader = nullptr, std::span<const std::shared_ptr<Shader>> rayShaders = {});
  // Reports, and loses the device if a fault or a timeout calls for it. No worker may still be in the dispatch.
  ~DispatchWatch() override;
  DispatchWatch(const DispatchWatch&) = delete;
  DispatchWatch& operator=(const DispatchWatch&) = delete;

  uint64_t number() const { return number_; }

  void onFault(const abi::ShaderFault& fault) noexcept override;
  void onPrint(abi::LocationId location, const abi::Invocation& invocation, std::string_view text) noexcept override;

 private:
  friend class Watchdog;
  using Time = std::chrono::steady_clock::time_point;

  // True if the fault is the lowest of its location and kind so far.
  bool gather(const abi::ShaderFault& fault) noexcept;
  // Reports what has been gathered since the last call.
  void flush() noexcept;
  void expire() noexcept;
  // For how long the device has been compiling since the last call.
  std::chrono::nanoseconds takeCompileTime() noexcept;

  const Monitor& monitor_;
  const Shader& shader_;
  const Shader* fragmentShader_;
  const std::span<const std::shared_ptr<Shader>> rayShaders_;
  const uint64_t number_;
  std::vector<std::string> drawLabels_;  // a draw runs later, when its queue has others
  const Labels labels_;
  std::atomic<Tally*> tally_ = nullptr;  // made at the first fault
  std::atomic<bool> timedOut_ = false;
  std::atomic<bool> loopStopped_ = false;
  std::atomic<bool> fatal_ = false;
  std::atomic<bool> dropped_ = false;

  // The watchdog's, under its lock.
  Time timeoutAt_ = Time::max();
  Time flushAt_ = Time::max();
  uint64_t compiledNs_ = 0;
  DispatchWatch* next_ = nullptr;
  bool watched_ = false;
};

}  // namespace scoria::icd::faults
