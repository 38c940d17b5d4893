// Follows the commands, workgroups, barriers and fences that run, and says whether an earlier access is ordered before
// the present one.
#pragma once

#include <array>
#include <cstdint>

#include "abi/frame.hpp"
#include "checks/race/command_history.hpp"
#include "checks/race/handshakes.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

// The times that settle most questions of order at once.
struct Horizon {
  Time floor = 0;  // everything earlier is ordered before the present command, or is another workgroup's shared memory
  Time exact = 0;  // from here on, an access that surelyOrders leaves open is unordered
  Time workgroup = 0;
  Time barrier = 0;  // the workgroup's latest, or its start

  // The command's earlier workgroups, as long as nothing can be ordered after any of them.
  Time covering = 0;
  Time coveringSpan = 0;

  bool surelyOrders(Stamp earlier, Stamp later) const {
    return (earlier < floor) |
           ((earlier >= workgroup) & ((earlier < barrier) | (((earlier ^ later) & kLocalMask) == 0)));
  }
};

class Timeline {
 public:
  Time now() const { return now_; }
  const Horizon& horizon(bool shared) const { return horizons_[shared ? 1 : 0]; }

  // Time has to start again before it overflows, and then the shadow memory must be cleared.
  bool isRunningOut() const { return now_ > UINT64_MAX / 4; }
  void restart();

  void beginCommand(const Command& command);
  void beginWorkgroup(const compiler::Kernel& kernel);
  void beginStage(const compiler::Kernel& kernel);  // of a draw, in place of workgroups
  void openBarrier(LocationId location);
  void passFence(const ir::Access& access, uint32_t firstLocal, uint64_t laneMask);

  // An atomic calls these around its own check, if `takesPart` says so.
  bool takesPart(const ir::Access& atomic) const { return atomic.release || hasHandshakes(); }
  bool hasHandshakes() const { return !handshakes_.isIdle(); }
  void beginAtomic(const ir::Access& atomic, uint32_t local, uint64_t address);
  void endAtomic(const ir::Access& atomic, uint32_t local, uint64_t address);

  // For an access that Horizon::surelyOrders leaves open: its command, unless it is ordered after all.
  const PastCommand* unordered(Stamp earlier, uint32_t local, bool bypassesCaches) const;

  // Whether an access that has already run comes later in the shader than the present one, which is at `location`.
  // Invocations take turns only because they share a thread.
  bool isFurtherOn(Stamp earlier, LocationId earlierLocation, LocationId location, uint32_t local) const;

 private:
  void setExact(bool exact);
  Time tick() { return now_ += kTick; }
  Actor actorOf(uint32_t local) const { return {horizons_[0].workgroup, local / lanes_, local}; }
  Progress progressOf(uint32_t local) const { return {now_, subgroupBarriers_[local / lanes_], horizons_[0].barrier}; }

  Time now_ = 0;
  Time commandStart_ = 0;
  Time unorderedSince_ = 0;  // no command from here on is ordered before the present one
  LocationId barrier_{};     // the workgroup's latest
  std::array<Horizon, 2> horizons_{};
  uint32_t lanes_ = 1;
  std::array<Time, kMaxSubgroups> subgroupBarriers_{};
  CommandHistory commands_;
  Handshakes handshakes_;
};

}  // namespace scoria::checks
