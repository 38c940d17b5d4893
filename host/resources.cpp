#include "host/resources.hpp"

#include <sched.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <string_view>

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

std::optional<uint32_t> quotaOfCgroup(const std::string& folder, bool unified) {
  const std::string limit = readKernelFile(folder + (unified ? "/cpu.max" : "/cpu.cfs_quota_us"));
  std::string_view rest = limit;
  const uint64_t quotaUs = leadingNumber(takeField(rest, ' '));
  if (quotaUs == 0) return std::nullopt;
  const uint64_t periodUs =
      unified ? leadingNumber(rest) : leadingNumber(readKernelFile(folder + "/cpu.cfs_period_us"));
  if (periodUs == 0) return std::nullopt;
  return static_cast<uint32_t>(std::min<uint64_t>((quotaUs - 1) / periodUs + 1, UINT32_MAX));
}

bool listsCpuController(std::string_view controllers) {
  while (!controllers.empty()) {
    if (takeField(controllers, ',') == "cpu") return true;
  }
  return false;
}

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
  for (std::string_view lines = membership; !lines.empty();) {
    std::string_view path = takeField(lines, '\n');  // "id:controllers:path" until two fields are taken
    takeField(path, ':');
    const std::string_view controllers = takeField(path, ':');
    const bool unified = controllers.empty();
    if (!unified && !listsCpuController(controllers)) continue;
    // A container may see its own cgroup at the mount point, which the walk to the root covers too.
    const std::string mount = unified ? root : root + "/cpu";
    for (;; path = path.substr(0, path.rfind('/'))) {
      const std::optional<uint32_t> quota = quotaOfCgroup(mount + std::string(path), unified);
      if (quota) tightest = std::min(*quota, tightest.value_or(*quota));
      if (path.size() <= 1 || !path.starts_with('/')) break;
    }
  }
  return tightest;
}

uint32_t usableCpuCount() {
  const std::optional<uint32_t> quota = cgroupCpuQuota(readKernelFile("/proc/self/cgroup"), "/sys/fs/cgroup");
  return std::max(1U, std::min(affinityCpuCount(), quota.value_or(UINT32_MAX)));
}

uint64_t totalMemoryBytes() {
  const struct sysinfo information = systemInformation();
  return uint64_t{information.totalram} * information.mem_unit;
}

uint64_t availableMemoryBytes() {
  // Unlike free memory, this counts the caches that the kernel would give up.
  constexpr std::string_view kLabel = "MemAvailable:";
  const std::string text = readKernelFile("/proc/meminfo");
  if (const size_t at = text.find(kLabel); at != std::string::npos) {
    return leadingNumber(std::string_view(text).substr(at + kLabel.size())) * 1024;
  }
  const struct sysinfo information = systemInformation();
  return uint64_t{information.freeram} * information.mem_unit;
}

}  // namespace scoria::host
