// Finds conflicting accesses that nothing orders. A device has one, and one thread at a time uses it.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "checks/race/cells.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

class RaceDetector {
 public:
  struct TransferRace {
    uint64_t offsetBytes = 0;
    EarlierAccess earlier;
  };

  // Every access belongs to the command that began last.
  void beginCommand(const Command& command);

  // Each stage of a draw is a command of its own, which `beginStage` has to begin. Its shader enters the stage whenever
  // it runs.
  void beginDraw(std::function<void(Stage)> beginStage);
  void enterStage(Stage stage, const compiler::Kernel& kernel);

  Timeline& timeline() { return timeline_; }

  // For these lanes of the accesses that a shader is about to make. Races go to the dispatch's observer.
  void check(const LaneAccesses& accesses, uint64_t lanes);

  // For a Sweep, which does the same more quickly where it can.
  memory::ShadowMemory& shadow() { return shadow_; }

  // A site's latest LaneAccesses::hostOffsets tells a report which buffer it went through.
  void noteWindow(uint32_t site, uint64_t hostOffset) { hostOffsets_[site % hostOffsets_.size()] = hostOffset; }

  // For a transfer that is about to happen. A store writes `values` over and over, or something unknown if that is
  // empty. Returns its first race.
  std::optional<TransferRace> check(std::span<const std::byte> bytes, AccessKind kind,
                                    std::span<const std::byte> values);

  // The memory has been freed, and its addresses may come back.
  void forget(uint64_t hostAddress, uint64_t sizeBytes) noexcept { shadow_.forget(hostAddress, sizeBytes); }

 private:
  void report(const LaneAccesses& accesses, uint32_t lane, const Collision& collision);

  Timeline timeline_;
  memory::ShadowMemory shadow_;  // shared memory is known by its offsets, where the host maps nothing
  std::array<uint64_t, 256> hostOffsets_{};
  std::function<void(Stage)> beginStage_;
  Stage stage_ = Stage::Compute;
};

}  // namespace scoria::checks
