// The `lifetime` check's place in a device: it hears of destroyed objects and of batches, and reports what
// checks/lifetime finds.
#pragma once

#include <mutex>

#include "checks/lifetime/graveyard.hpp"
#include "icd/device/endings.hpp"
#include "icd/faults/monitor.hpp"

namespace scoria::icd {

class LifetimeMonitor final : public LifetimeObserver {
 public:
  explicit LifetimeMonitor(const faults::Monitor& monitor) : monitor_(monitor) {}

  // Null unless the check is on.
  static LifetimeMonitor* of(const Device& device) { return static_cast<LifetimeMonitor*>(device.lifetimeObserver()); }

  checks::Graveyard& graveyard() { return graveyard_; }

  uint32_t takeSerial() noexcept override { return graveyard_.serials().take(); }
  void bury(checks::Remains remains) noexcept override;

  // After a batch's last command and before its signals, so that a wait for it has heard of its faults.
  void endBatch(uint32_t queue, uint64_t batch) noexcept;

  // For the end of the device: lets the work that lingering objects are waiting for run, as far as it can.
  void finish() noexcept;

 private:
  void closeDue(bool isForced) noexcept;
  void close(const checks::Grave& grave) noexcept;

  const faults::Monitor& monitor_;
  checks::Graveyard graveyard_;
  std::mutex turn_;  // so that objects are judged in the order of their ends, and a buffer before its memory
};

}  // namespace scoria::icd
