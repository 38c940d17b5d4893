// How much of the host this process may use.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace scoria::host {

// The CPUs that affinity and cgroup quota allow; at least one.
uint32_t usableCpuCount();

// The tightest CPU quota on the cgroups that `membership` (the text of /proc/self/cgroup) names and on their
// ancestors, rounded up to whole CPUs. `root` is where the hierarchies are mounted. Both cgroup versions work.
std::optional<uint32_t> cgroupCpuQuota(const std::string& membership, const std::string& root);

uint64_t totalMemoryBytes();
uint64_t availableMemoryBytes();

}  // namespace scoria::host
