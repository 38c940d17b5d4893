// Reports the races that no running shader has a part in.
#pragma once

#include <span>

#include "icd/faults/monitor.hpp"
#include "icd/races/hazard_rules.hpp"
#include "icd/races/host_watch.hpp"

namespace scoria::icd {

// `later` has no shader, and accesses `sizeBytes` from `address` on.
void reportRace(const faults::Monitor& monitor, const CommandAccess& later, memory::DeviceAddress address,
                uint64_t sizeBytes, const CommandAccess& earlier, uint64_t host, Lack lack);

void reportChanges(const faults::Monitor& monitor, std::span<const HostWatch::Change> changes);

}  // namespace scoria::icd
