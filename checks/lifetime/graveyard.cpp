#include "checks/lifetime/graveyard.hpp"

#include <algorithm>
#include <span>

namespace scoria::checks {
namespace {

// Work may be pending for a whole run. Beyond these, its use of what has gone is a plain use-after-free.
constexpr size_t kMostGraves = size_t{1} << 16;
constexpr uint64_t kMostLingeringBytes = uint64_t{1} << 30;

uint64_t bytesHeldBy(const Remains& remains) { return remains.backing ? remains.backing->sizeBytes() : 0; }

}  // namespace

void Graveyard::prepare(uint32_t queue) {
  if (marks_[queue] != nullptr) return;
  const std::lock_guard lock(mutex_);
  if (!markPages_[queue]) markPages_[queue].emplace(kMarks * sizeof(uint64_t), memory::Backing::Use::Sparse);
  marks_[queue] = reinterpret_cast<std::atomic<uint64_t>*>(markPages_[queue]->data());
}

void Graveyard::noteSubmitted(uint32_t queue, uint64_t batch) noexcept {
  const std::lock_guard lock(mutex_);
  submitted_[queue] = batch;
}

void Graveyard::noteEnded(uint32_t queue, uint64_t batch) noexcept {
  const std::lock_guard lock(mutex_);
  ended_[queue] = batch;
}

bool Graveyard::isOver(const PerQueue& batches) const { return std::ranges::equal(batches, ended_, std::less_equal()); }

std::optional<Grave> Graveyard::bury(Remains remains, const PerQueue& seenSteps) noexcept {
  const std::lock_guard lock(mutex_);
  Grave grave{std::move(remains), seenSteps, submitted_};
  if (!grave.remains.canLinger || (graves_.empty() && isOver(submitted_))) return grave;
  try {
    graves_.push_back(grave);
  } catch (const std::bad_alloc&) {
    return grave;
  }
  lingeringBytes_ += bytesHeldBy(grave.remains);
  return std::nullopt;
}

std::optional<Grave> Graveyard::takeDue(bool isForced) noexcept {
  const std::lock_guard lock(mutex_);
  if (graves_.empty()) return std::nullopt;
  const bool isFull = graves_.size() > kMostGraves || lingeringBytes_ > kMostLingeringBytes;
  if (!isForced && !isFull && !isOver(graves_.front().submittedBatches)) return std::nullopt;
  Grave oldest = std::move(graves_.front());
  graves_.pop_front();
  lingeringBytes_ -= bytesHeldBy(oldest.remains);
  return oldest;
}

bool Graveyard::isEmpty() {
  const std::lock_guard lock(mutex_);
  return graves_.empty();
}

std::optional<UnseenUse> Graveyard::takeUse(const Grave& grave, uint64_t firstMark, uint64_t lastMark) {
  std::optional<UnseenUse> found;
  for (uint32_t queue = 0; queue < kMostQueues; ++queue) {
    std::atomic<uint64_t>* marks = marks_[queue];
    if (marks == nullptr) continue;
    uint64_t latest = 0;
    for (std::atomic<uint64_t>& mark : std::span(marks + firstMark, marks + lastMark + 1)) {
      // Writing a page that was never marked would commit it.
      if (mark.load(std::memory_order_relaxed) != 0)
        latest = std::max(latest, mark.exchange(0, std::memory_order_relaxed));
    }
    if (found || latest <= grave.seenSteps[queue]) continue;
    found = {grave.remains.address, queue, batchOf(latest), batchOf(latest) > grave.submittedBatches[queue]};
  }
  return found;
}

std::vector<UnseenUse> Graveyard::judge(const Grave& grave, const memory::AddressSpace& space) {
  const Remains& remains = grave.remains;
  std::vector<UnseenUse> unseen;
  const auto judgeResource = [&](memory::DeviceAddress address, uint64_t sizeBytes) {
    if (const auto use = takeUse(grave, markOf(address), markOf(address + (sizeBytes - 1)))) {
      unseen.emplace_back(*use).address = address;
    }
  };
  if (remains.sizeBytes != 0) judgeResource(remains.address, remains.sizeBytes);
  if (remains.backing) space.forEachResourceIn(*remains.backing, judgeResource);
  if (remains.serial != 0) {
    const uint64_t mark = markOfSerial(remains.serial);
    if (const auto use = takeUse(grave, mark, mark)) unseen.push_back(*use);
  }
  return unseen;
}

}  // namespace scoria::checks
