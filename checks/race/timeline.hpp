// Follows the workgroups, barriers and fences that a thread runs, and says whether an earlier access is ordered before
// the present one.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "checks/race/handshakes.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

// The times that settle most questions of order at once.
struct Horizon {
  Time floor = 0;  // nothing earlier is of any concern
  Time exact = 0;  // from here on, an access that surelyOrders leaves open is unordered
  Time workgroup = 0;
  Time barrier = 0;  // the workgroup's latest, or its start
  Time visible = 0;  // the same, for barriers that also show this kind of memory's stores to loads

  // The dispatch's earlier workgroups, as long as nothing can be ordered after any of them.
  Time covering = 0;
  Time coveringSpan = 0;

  bool surelyOrders(Stamp earlier, Stamp later) const { return isBefore(earlier, later, barrier); }
  bool surelyShows(Stamp write, Stamp load) const { return isBefore(write, load, visible); }

 private:
  bool isBefore(Stamp earlier, Stamp later, Time until) const {
    return (earlier < floor) | ((earlier >= workgroup) & ((earlier < until) | (((earlier ^ later) & kLocalMask) == 0)));
  }
};

class Timeline {
 public:
  enum class Order : uint8_t { None, InWorkgroup, BetweenWorkgroups };

  struct Workgroup {
    uint64_t number = 0;  // among those since `begin`
    Time start = 0;
  };

  Time now() const { return now_; }
  const Horizon& horizon(bool shared) const { return horizons_[shared ? 1 : 0]; }

  // Time has to start again before it overflows, and then the shadow memory must be cleared.
  bool isRunningOut() const { return now_ > UINT64_MAX / 4; }

  // Unless `joinsWorkgroups`, each is alone, and knows nothing of those before it.
  void begin(const compiler::KernelLayout& layout, bool joinsWorkgroups);
  void beginWorkgroup();
  void openBarrier(LocationId location);
  void passFence(const ir::Access& access, uint32_t firstLocal, uint64_t laneMask);

  // An atomic calls these around its own check, if `takesPart` says so.
  bool takesPart(const ir::Access& atomic) const { return atomic.release || !handshakes_.isIdle(); }
  void beginAtomic(const ir::Access& atomic, uint32_t local, uint64_t address);
  void endAtomic(const ir::Access& atomic, uint32_t local, uint64_t address);

  // For an access that the horizon leaves open.
  Order orderOf(Stamp earlier, uint32_t local, bool bypassesCaches) const;

  // For a stamp from the floor on.
  Workgroup workgroupAt(Stamp stamp) const;

  // Whether an access that has already run comes later in the shader than the present one, which is at `location`.
  // Invocations take turns only because they share a thread.
  bool isFurtherOn(Stamp earlier, LocationId earlierLocation, LocationId location, uint32_t local) const;

 private:
  // Workgroups that each took the same time.
  struct Series {
    Workgroup first;
    Time step = 0;
    uint64_t count = 1;
  };

  void addWorkgroup();
  void setExact(bool exact);
  Time tick() { return now_ += kTick; }
  Actor actorOf(uint32_t local) const { return {horizons_[0].workgroup, local / lanes_, local}; }
  Progress progressOf(uint32_t local) const { return {now_, subgroupBarriers_[local / lanes_], horizons_[0].barrier}; }

  Time now_ = 0;
  LocationId barrier_{};  // the workgroup's latest
  std::array<Horizon, 2> horizons_{};
  uint32_t lanes_ = 1;
  bool joinsWorkgroups_ = false;
  bool barriersShowBuffers_ = false;
  std::array<Time, kMaxSubgroups> subgroupBarriers_{};
  std::vector<Series> workgroups_;
  Handshakes handshakes_;
};

}  // namespace scoria::checks
