#include "icd/queue/batch.hpp"

#include "icd/device/device.hpp"

namespace scoria::icd {

Counter makeCounter(const Device& device, uint64_t value, bool resetByWait) {
  return {value, resetByWait, device.raceMonitor() != nullptr ? std::make_unique<ordering::Signals>(value) : nullptr};
}

}  // namespace scoria::icd
