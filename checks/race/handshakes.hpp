// The order that release and acquire give: one invocation fences and writes an atomic, and another reads it and fences.
//
// An invocation's knowledge is one time, where a full model would keep a vector with an element for each invocation:
// having acquired one release, it counts as having acquired all earlier ones. That can hide a race but never invents
// one, and it keeps the cost constant in a dispatch of any size.
#pragma once

#include <array>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "checks/race/stamp.hpp"
#include "checks/vocabulary.hpp"
#include "compiler/ir/function.hpp"

namespace scoria::checks {

// An invocation.
struct Actor {
  Time workgroup = 0;  // when that began
  uint32_t subgroup = 0;
  uint32_t local = 0;
};

// The present, and the latest barriers of an invocation's subgroup and workgroup.
struct Progress {
  Time now = 0;
  Time subgroupBarrier = 0;
  Time workgroupBarrier = 0;
};

class Handshakes {
 public:
  bool isIdle() const { return !fenced_ && group_.released == 0 && published_.empty(); }

  // Nothing earlier matters any more.
  void clear();
  void beginWorkgroup();

  // Barriers pool what their invocations have seen and released.
  void openWorkgroupBarrier(Time now);
  void openSubgroupBarrier(uint32_t firstLocal, uint32_t lanes, const Progress& progress);

  void acquire(uint32_t local);
  void release(uint32_t local, ir::Scope scope, const Progress& progress);
  void readAtomic(uint32_t local, uint64_t address);
  void writeAtomic(const Actor& actor, uint64_t address, Time now);

  // Whether the access `stamp` of `earlier` is ordered before what `later` does now. An access that bypasses caches
  // needs no acquire of its own.
  bool orders(const Actor& earlier, Stamp stamp, const Actor& later, bool bypassesCaches) const;

 private:
  enum Reach : uint8_t { kWorkgroup, kDevice };

  struct Knowledge {
    Time seen = 0;  // the latest release that an atomic has read
    Time acquired = 0;
    std::array<Progress, 2> released{};  // at the latest fence of each reach
  };

  // The accesses before `until`, which have been on offer since `since`.
  struct Offer {
    Time until = 0;
    Time since = 0;
  };

  Knowledge& knowledgeOf(uint32_t local);

  std::vector<Knowledge> invocations_;  // since the workgroup's last barrier, by local index
  struct {
    Time acquired = 0;
    Time released = 0;  // to the device
  } group_;
  bool fenced_ = false;

  std::unordered_map<uint64_t, Time> published_;               // the latest release through each atomic, by address
  std::array<std::unordered_map<uint64_t, Offer>, 2> offers_;  // by reach, and by invocation, subgroup or workgroup
};

}  // namespace scoria::checks
