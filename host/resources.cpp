#include "host/resources.hpp"

#include <sched.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <string_view>
#include <vector>

#include "host/files.hpp"

namespace scoria::host {
namespace {

std::string readKernelFile(const std::string& path) { return readFile(path, size_t{1} << 20).value_or(""); }

// Removes and returns the text up to the separator.
std::string_view takeField(std::string_view& text, char separator) {
  const std::string_view field = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

// Zero for anything else, such as "max" and "-1", which both mean that there is no quota.
uint64_t leadingNumber(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  uint64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

// The number on the line that begins with `label`, in a file of such lines.
std::optional<uint64_t> labelledNumber(std::string_view lines, std::string_view label) {
  while (!lines.empty()) {
    std::string_view line = takeField(lines, '\n');
    if (takeField(line, ' ') == label) return leadingNumber(line);
  }
  return std::nullopt;
}

bool listsController(std::string_view controllers, std::string_view wanted) {
  while (!controllers.empty()) {
    if (takeField(controllers, ',') == wanted) return true;
  }
  return false;
}

struct Cgroup {
  std::string folder;
  bool isUnified;  // version 2

  std::string read(const char* file) const { return readKernelFile(folder + "/" + file); }
};

// The process's own groups under the controller, and their ancestors.
std::vector<Cgroup> cgroupsOf(std::string_view membership, const std::string& root, const std::string& controller) {
  std::vector<Cgroup> groups;
  while (!membership.empty()) {
    std::string_view path = takeField(membership, '\n');  // "id:controllers:path" until two fields are taken
    takeField(path, ':');
    const std::string_view controllers = takeField(path, ':');
    const bool isUnified = controllers.empty();
    if (!isUnified && !listsController(controllers, controller)) continue;
    // A container may see its own cgroup at the mount point, which the walk to the root covers too.
    const std::string mount = isUnified ? root : (root + "/").append(controller);
    for (;; path = path.substr(0, path.rfind('/'))) {
      groups.push_back({mount + std::string(path), isUnified});
      if (path.size() <= 1 || !path.starts_with('/')) break;
    }
  }
  return groups;
}

std::optional<uint32_t> quotaOfCgroup(const Cgroup& group) {
  const std::string limit = group.read(group.isUnified ? "cpu.max" : "cpu.cfs_quota_us");
  std::string_view rest = limit;
  const uint64_t quotaUs = leadingNumber(takeField(rest, ' '));
  if (quotaUs == 0) return std::nullopt;
  const uint64_t periodUs = group.isUnified ? leadingNumber(rest) : leadingNumber(group.read("cpu.cfs_period_us"));
  if (periodUs == 0) return std::nullopt;
  return static_cast<uint32_t>(std::min<uint64_t>((quotaUs - 1) / periodUs + 1, UINT32_MAX));
}

MemoryAllowance memoryOfCgroup(const Cgroup& group) {
  constexpr uint64_t kUnlimitedBytes = uint64_t{1} << 62;  // version 1 has no word for it, only a number above this
  MemoryAllowance allowance;
  const auto tighten = [&](uint64_t bytes) {
    if (bytes != 0 && bytes < kUnlimitedBytes) allowance.limitBytes = std::min(allowance.limitBytes, bytes);
  };
  const std::string statistics = group.read("memory.stat");
  const auto statistic = [&](const std::string& name) { return labelledNumber(statistics, name).value_or(0); };
  if (group.isUnified) {
    tighten(leadingNumber(group.read("memory.max")));
    tighten(leadingNumber(group.read("memory.high")));  // beyond which the kernel slows the group to a crawl
  } else {
    tighten(leadingNumber(group.read("memory.limit_in_bytes")));
    tighten(statistic("hierarchical_memory_limit"));  // also of ancestors that a container cannot see
  }
  if (allowance.limitBytes == UINT64_MAX) return allowance;

  const std::string prefix = group.isUnified ? "" : "total_";
  uint64_t usedBytes = leadingNumber(group.read(group.isUnified ? "memory.current" : "memory.usage_in_bytes"));
  usedBytes -= std::min(usedBytes, statistic(prefix + "active_file") + statistic(prefix + "inactive_file"));
  allowance.availableBytes = allowance.limitBytes - std::min(allowance.limitBytes, usedBytes);
  return allowance;
}

MemoryAllowance ownCgroupMemory() { return cgroupMemory(readKernelFile("/proc/self/cgroup"), "/sys/fs/cgroup"); }

uint32_t affinityCpuCount() {
  std::array<cpu_set_t, 8> sets{};  // room for the most CPUs that Linux supports
  if (sched_getaffinity(0, sizeof(sets), sets.data()) != 0) return 1;
  return static_cast<uint32_t>(CPU_COUNT_S(sizeof(sets), sets.data()));
}

struct sysinfo systemInformation() {
  struct sysinfo information{};
  sysinfo(&information);
  return information;
}

}  // namespace

std::optional<uint32_t> cgroupCpuQuota(const std::string& membership, const std::string& root) {
  std::optional<uint32_t> tightest;
  for (const Cgroup& group : cgroupsOf(membership, root, "cpu")) {
    if (const auto quota = quotaOfCgroup(group)) tightest = std::min(*quota, tightest.value_or(*quota));
  }
  return tightest;
}

MemoryAllowance cgroupMemory(const std::string& membership, const std::string& root) {
  MemoryAllowance tightest;
  for (const Cgroup& group : cgroupsOf(membership, root, "memory")) {
    const MemoryAllowance allowance = memoryOfCgroup(group);
    tightest.limitBytes = std::min(tightest.limitBytes, allowance.limitBytes);
    tightest.availableBytes = std::min(tightest.availableBytes, allowance.availableBytes);
  }
  return tightest;
}

uint32_t usableCpuCount() {
  const std::optional<uint32_t> quota = cgroupCpuQuota(readKernelFile("/proc/self/cgroup"), "/sys/fs/cgroup");
  return std::max(1U, std::min(affinityCpuCount(), quota.value_or(UINT32_MAX)));
}

uint64_t totalMemoryBytes() {
  const struct sysinfo information = systemInformation();
  return std::min(uint64_t{information.totalram} * information.mem_unit, ownCgroupMemory().limitBytes);
}

uint64_t availableMemoryBytes() {
  // Unlike free memory, this counts the caches that the kernel would give up.
  const std::optional<uint64_t> availableKib = labelledNumber(readKernelFile("/proc/meminfo"), "MemAvailable:");
  const struct sysinfo information = systemInformation();
  const uint64_t machineBytes =
      availableKib ? *availableKib * 1024 : uint64_t{information.freeram} * information.mem_unit;
  return std::min(machineBytes, ownCgroupMemory().availableBytes);
}

}  // namespace scoria::host
