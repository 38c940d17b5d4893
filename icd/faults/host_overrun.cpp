#include "icd/faults/host_overrun.hpp"

#include <bit>

#include "diagnostics/text.hpp"
#include "icd/device/device.hpp"
#include "icd/faults/reporter.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd::faults {

// The buffer that is named is the one in which the mapping ends.
void reportHostOverrun(const Monitor& monitor, const memory::MappingOverrun& overrun) noexcept {
  try {
    const auto last = monitor.device().addressSpace().findByHostPointer(std::bit_cast<uint64_t>(overrun.end) - 1);
    const bool mayReachFarther = overrun.reachBytes == memory::MappingGuards::kWatchedBytes;
    const std::string detail = std::string("the host wrote ") + (mayReachFarther ? "at least " : "up to ") +
                               diagnostics::byteCount(overrun.reachBytes) + " past the end of a mapping of " +
                               diagnostics::byteCount(overrun.mappedBytes);
    reportBrokenRule(
        monitor, {},
        {diagnostics::FaultKind::OutOfBounds, "vkMapMemory", detail,
         last ? last->resource.address + static_cast<uint64_t>(last->offsetBytes) : memory::DeviceAddress{}});
  } catch (const std::exception& error) {
    monitor.reporter().noteLostFault(error);
  }
}

}  // namespace scoria::icd::faults
