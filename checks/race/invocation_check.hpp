// Compares the accesses of single invocations, under the barriers, fences and atomics that order them. It sees shared
// memory, the bytes of buffers that one workgroup accesses more than once, and everything in a dispatch that runs in
// order.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "checks/race/cells.hpp"
#include "checks/race/collector.hpp"
#include "runtime/lanes.hpp"

namespace scoria::checks {

// One thread's.
class InvocationCheck {
 public:
  void begin(const ShaderRun& run, const Dispatch& dispatch, bool seesAllWorkgroups);
  void beginWorkgroup(const runtime::Lanes& workgroup);
  void end() noexcept { limitMemory(); }

  void pass(const LogEntry& marker);

  // The values of a store to a buffer are kept in `collector`, which has the store's pages. Races go to the observer.
  void check(const LogEntry& entry, Collector& collector);

 private:
  template <AccessKind kKind>
  uint64_t sweep(const LogEntry& entry, const LaneNumbers& addresses);
  void checkLanes(const LogEntry& entry, const LaneNumbers& addresses, uint64_t lanes, Collector& collector);
  void keepValues(const LogEntry& entry, Collector& collector, uint64_t address, std::span<const std::byte> values);
  const std::byte* keptValues(const LogEntry& entry, const Collector& collector, uint64_t address) const;
  Invocation invocationOf(Stamp stamp) const;
  void report(const LogEntry& entry, Stamp stamp, uint64_t address, const Collision& collision);
  void limitMemory() noexcept;

  const ShaderRun* run_ = nullptr;
  const Dispatch* dispatch_ = nullptr;
  bool seesAllWorkgroups_ = false;
  runtime::Lanes workgroup_;
  Timeline timeline_;
  memory::ShadowMemory shadow_;  // shared memory is known by its offsets, where the host maps nothing
  std::vector<std::byte> sharedValues_;
  std::array<uint64_t, 256> hostOffsets_{};  // each site's latest, which tells a report the buffer that it went through
};

}  // namespace scoria::checks
