#include "icd/races/reports.hpp"

#include <set>

#include "checks/race/race_faults.hpp"
#include "diagnostics/text.hpp"
#include "icd/device/device.hpp"
#include "icd/pipeline/shader.hpp"

namespace scoria::icd {
namespace {

std::optional<abi::Invocation> invocationAt(const CommandAccess& access, uint64_t host) {
  const std::shared_ptr<const checks::Trail> trail = access.trail.lock();
  return trail ? trail->firstAt(access.site.key, host) : std::nullopt;
}

void reportChange(const faults::Monitor& monitor, const HostWatch::Change& change) {
  static const faults::CommandNote kHost{.command = diagnostics::Conflict::kHost};
  const CommandAccess& reader = *change.read.access;
  const memory::Patch& patch = change.read.patch;
  std::string lacks = "the program changed this memory, but lacks a wait for the work that reads it";
  if (change.sizeBytes > 1) lacks += "; the change is within the next " + diagnostics::byteCount(change.sizeBytes);

  const uint64_t sizeBytes = reader.note->shader ? reader.site.sizeBytes : patch.end - change.address;
  const uint64_t host =
      reader.note->shader ? change.address - (change.address - patch.begin) % sizeBytes : change.address;
  uint64_t hostOffset = patch.hostOffset;
  abi::ShaderFault fault =
      checks::raceAt(reader.site, {}, checks::deviceAddressOf(monitor.device().addressSpace(), host, hostOffset));
  fault.earlier = {.command = &kHost, .access = abi::AccessKind::Store, .lacks = lacks};
  faults::reportPastAccess(monitor, *reader.note, fault, sizeBytes, invocationAt(reader, change.address));
}

}  // namespace

void reportRace(const faults::Monitor& monitor, const CommandAccess& later, memory::DeviceAddress address,
                uint64_t sizeBytes, const CommandAccess& earlier, uint64_t host, Lack lack) {
  const std::string lacks = describe(lack, earlier, later);
  abi::ShaderFault fault = checks::raceAt(later.site, {}, address);
  if (later.role == ordering::PassRole::Transition) fault.detail = "a change of layout reads and writes the image";
  fault.earlier = checks::earlierAccessAt(earlier.site, earlier.note.get());
  fault.earlier.invocation = invocationAt(earlier, host);
  fault.earlier.lacks = lacks;
  faults::reportPastAccess(monitor, *later.note, fault, sizeBytes, std::nullopt);
}

void reportChanges(const faults::Monitor& monitor, std::span<const HostWatch::Change> changes) {
  std::set<std::pair<const faults::CommandNote*, abi::AccessKey>> reported;
  for (const HostWatch::Change& change : changes) {
    const CommandAccess& reader = *change.read.access;
    if (reported.emplace(reader.note.get(), reader.site.key).second) reportChange(monitor, change);
  }
}

}  // namespace scoria::icd
