#include "icd/lifetime/lifetime_monitor.hpp"

#include <string>

#include "icd/faults/reporter.hpp"

namespace scoria::icd {
namespace {

static_assert(ordering::kMaxQueues == checks::kMostQueues);

std::string describeUse(const checks::UnseenUse& use) {
  const std::string batch = "batch " + std::to_string(use.batch) + " of queue " +
                            std::to_string(use.queue / kQueueFamilies.size()) + " in family " +
                            std::to_string(use.queue % kQueueFamilies.size());
  return batch + (use.wasSubmittedLater ? " uses it, and was submitted after it was destroyed"
                                        : " uses it, and the program has not seen that batch end");
}

}  // namespace

void LifetimeMonitor::bury(checks::Remains remains) noexcept {
  // All work has ended for a program whose device is lost, and then `read` is not called.
  checks::PerQueue seen;
  seen.fill(UINT64_MAX);
  Progress& progress = monitor_.device().progress();
  const auto read = [&] {
    seen = progress.hostClock().steps;
    return true;
  };
  const bool isLost = progress.wait(read, 0) == VK_ERROR_DEVICE_LOST;
  const std::lock_guard turn(turn_);
  if (const std::optional<checks::Grave> due = graveyard_.bury(std::move(remains), seen)) close(*due);
  closeDue(isLost);
}

void LifetimeMonitor::endBatch(uint32_t queue, uint64_t batch) noexcept {
  const std::lock_guard turn(turn_);
  graveyard_.noteEnded(queue, batch);
  closeDue(false);
}

void LifetimeMonitor::finish() noexcept {
  monitor_.device().progress().waitUnlessStalled([&] { return graveyard_.isEmpty(); });
  const std::lock_guard turn(turn_);
  closeDue(true);
}

void LifetimeMonitor::closeDue(bool isForced) noexcept {
  while (const std::optional<checks::Grave> grave = graveyard_.takeDue(isForced)) close(*grave);
}

void LifetimeMonitor::close(const checks::Grave& grave) noexcept {
  const checks::Remains& remains = grave.remains;
  try {
    for (const checks::UnseenUse& use : graveyard_.judge(grave, monitor_.device().addressSpace())) {
      const auto kind = use.wasSubmittedLater ? diagnostics::FaultKind::UseAfterFree : diagnostics::FaultKind::InFlight;
      faults::reportBrokenRule(monitor_, {}, {kind, remains.command, describeUse(use), use.address});
    }
  } catch (const std::bad_alloc& error) {
    monitor_.reporter().noteLostFault(error);
  }
  if (remains.serial != 0) graveyard_.serials().giveBack(remains.serial);
  release(monitor_.device(), remains);
}

}  // namespace scoria::icd
