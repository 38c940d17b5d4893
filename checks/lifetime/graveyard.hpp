// The state and the rule of `in-flight`: an object must not be destroyed until the program has seen the end of every
// step of work that used it.
//
// Which objects a shader uses is known only when it has run. So the remains of an object linger, still usable, until
// the work that was submitted before its end is over, and only then are judged: by what the program had seen at the
// time. The verdict and the work's results are thus the same whether the work ran before the call or after it.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "abi/uses.hpp"
#include "checks/lifetime/remains.hpp"
#include "checks/lifetime/serials.hpp"
#include "memory/address_space.hpp"

namespace scoria::checks {

inline constexpr uint32_t kMostQueues = 16;
using PerQueue = std::array<uint64_t, kMostQueues>;

// A step is the number of a queue's batch, from one, above a count of the batch's commands. The count saturates, which
// only makes later commands seem to end with earlier ones.
inline constexpr unsigned kBatchShift = 26;
constexpr uint64_t firstStepOf(uint64_t batch) { return batch << kBatchShift; }
constexpr uint64_t batchOf(uint64_t step) { return step >> kBatchShift; }
constexpr uint64_t stepAfter(uint64_t step) { return batchOf(step + 1) == batchOf(step) ? step + 1 : step; }

struct Grave {
  Remains remains;
  PerQueue seenSteps{};
  PerQueue submittedBatches{};  // the last of each queue that had commands
};

// A use that the program had not seen end.
struct UnseenUse {
  memory::DeviceAddress address{};  // of the buffer or image, if there is one
  uint32_t queue = 0;
  uint64_t batch = 0;
  bool wasSubmittedLater = false;  // than the object was destroyed
};

// Any thread may use it.
class Graveyard {
 public:
  // Before a queue's first submission. Throws memory::OutOfMemory.
  void prepare(uint32_t queue);

  // Only for batches that have commands.
  void noteSubmitted(uint32_t queue, uint64_t batch) noexcept;
  void noteEnded(uint32_t queue, uint64_t batch) noexcept;

  Uses uses(uint32_t queue, uint64_t step) const { return {marks_[queue], step, serials_.live()}; }
  Serials& serials() { return serials_; }

  // Keeps the remains, or else gives them back as due at once.
  std::optional<Grave> bury(Remains remains, const PerQueue& seenSteps) noexcept;

  // The oldest, if its work is over, or too much is lingering, or `isForced`.
  std::optional<Grave> takeDue(bool isForced = false) noexcept;
  bool isEmpty();

  // Also wipes the marks, so that a buffer and its memory are one mistake. Throws std::bad_alloc.
  std::vector<UnseenUse> judge(const Grave& grave, const memory::AddressSpace& space);

 private:
  bool isOver(const PerQueue& batches) const;
  std::optional<UnseenUse> takeUse(const Grave& grave, uint64_t firstMark, uint64_t lastMark);

  Serials serials_;
  std::array<std::atomic<std::atomic<uint64_t>*>, kMostQueues> marks_{};

  std::mutex mutex_;  // guards all that follows
  std::array<std::optional<memory::Backing>, kMostQueues> markPages_;
  PerQueue submitted_{};
  PerQueue ended_{};
  std::deque<Grave> graves_;  // oldest first, which is the order in which they fall due
  uint64_t lingeringBytes_ = 0;
};

}  // namespace scoria::checks
