// How much of a device's work is known to be ordered before some point.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace scoria::icd::ordering {

// The pipeline stages in which commands access buffers. Vertex includes the fetching of attributes.
enum class Stage : uint8_t { Indirect, Compute, Transfer, Index, Vertex, Fragment };
inline constexpr uint32_t kStageCount = 6;
inline constexpr uint32_t kMaxQueues = 16;

// A count of commands for each stage of each queue.
struct Clock {
  std::array<uint64_t, size_t{kMaxQueues} * kStageCount> counts{};

  // For the `lifetime` check: the last step of each queue. Stage masks do not narrow these, which errs towards silence.
  std::array<uint64_t, kMaxQueues> steps{};

  void join(const Clock& other) {
    for (uint32_t queue = 0; queue < kMaxQueues; ++queue) steps[queue] = std::max(steps[queue], other.steps[queue]);
    std::ranges::transform(counts, other.counts, counts.begin(), [](uint64_t a, uint64_t b) { return std::max(a, b); });
  }
};

// The latest signals of a fence or a semaphore. A wait takes on the first that satisfies it, however many more have
// happened by then.
class Signals {
 public:
  explicit Signals(uint64_t initialValue) { add(initialValue, {}); }

  void add(uint64_t value, const Clock& clock) noexcept {
    while (count_ > 0 && signals_[count_ - 1].value >= value) --count_;
    if (count_ == signals_.size()) {
      signals_[1].clock.join(signals_[0].clock);
      std::shift_left(signals_.begin(), signals_.end(), 1);
      --count_;
    }
    signals_[count_++] = {value, clock};
  }

  // `value` has been reached.
  const Clock& at(uint64_t value) const {
    return std::ranges::lower_bound(signals_.begin(), signals_.begin() + count_ - 1, value, {}, &Signal::value)->clock;
  }

 private:
  struct Signal {
    uint64_t value = 0;
    Clock clock;
  };

  std::array<Signal, 16> signals_{};
  size_t count_ = 0;
};

}  // namespace scoria::icd::ordering
