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

struct MemoryAllowance {
  uint64_t limitBytes = UINT64_MAX;
  uint64_t availableBytes = UINT64_MAX;  // what is not in use, counting the file cache as free
};

// The same for memory. The two figures may come from different ancestors.
MemoryAllowance cgroupMemory(const std::string& membership, const std::string& root);

// Of the machine, or of this process's cgroups if they allow less.
uint64_t totalMemoryBytes();
uint64_t availableMemoryBytes();

}  // namespace scoria::host
