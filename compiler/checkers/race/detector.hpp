// Finds conflicting accesses that nothing orders. A device has one, and one thread at a time uses it.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "compiler/checkers/lane_accesses.hpp"
#include "compiler/checkers/race/sweep.hpp"

namespace scoria::compiler {

class RaceDetector {
 public:
  struct TransferRace {
    uint64_t offsetBytes = 0;
    EarlierAccess earlier;
  };

  RaceDetector();

  // Every access belongs to the command that began last.
  void beginCommand(const checkers::Command& command);
  checkers::Timeline& timeline() { return timeline_; }

  // For accesses that a shader is about to make. Races go to the dispatch's observer.
  void check(const checkers::LaneAccesses& accesses) {
    using namespace checkers;
    const runtime::Site& site = accesses.site;
    uint64_t lanes = accesses.laneMask;
    hostOffsets_[accesses.siteNumber % hostOffsets_.size()] = accesses.hostOffsets[std::countr_zero(lanes)];
    if (site.op != ir::Op::Atomic || !timeline_.takesPart(site.access)) {
      const bool shared = accesses.isShared();
      memory::ShadowMemory& shadow = shared ? shared_ : buffers_;
      const Horizon& horizon = timeline_.horizon(shared);
      lanes = accesses.writes() ? Sweep<true>(shadow, horizon, accesses, stampOf(accesses)).run(lanes)
                                : Sweep<false>(shadow, horizon, accesses, stampOf(accesses)).run(lanes);
    }
    if (lanes != 0) checkClosely(accesses, lanes);
  }

  // For a transfer that is about to happen. A store writes `values` over and over, or something unknown if that is
  // empty. Returns its first race.
  std::optional<TransferRace> check(std::span<const std::byte> bytes, AccessKind kind,
                                    std::span<const std::byte> values);

  // The memory has been freed, and its addresses may come back.
  void forget(uint64_t hostAddress, uint64_t sizeBytes) noexcept { buffers_.forget(hostAddress, sizeBytes); }

 private:
  // That of lane zero.
  memory::Stamp stampOf(const checkers::LaneAccesses& accesses) const {
    return checkers::makeStamp(timeline_.now(), accesses.siteNumber, accesses.site.op == ir::Op::Atomic,
                               accesses.frame.firstLocalIndex);
  }

  void checkClosely(checkers::LaneAccesses accesses, uint64_t lanes);
  void report(const checkers::LaneAccesses& accesses, uint32_t lane, const checkers::Collision& collision);

  memory::ShadowMemory buffers_;
  memory::ShadowMemory shared_;  // by offset
  checkers::Timeline timeline_;
  std::array<uint64_t, 256> hostOffsets_{};  // the latest of each site, which tells the buffer that it went through
};

}  // namespace scoria::compiler
