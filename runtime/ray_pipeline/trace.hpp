// A command that traces rays: what its threads share, and how they divide it.
#pragma once

#include <array>
#include <cstdint>

#include "runtime/ray_pipeline/binding_table.hpp"

namespace scoria::runtime {

inline constexpr uint32_t kMaxRecursionDepth = 31;
inline constexpr uint32_t kMaxCallableDepth = 64;

// What a pipeline says about all of its rays.
struct TraceRules {
  static constexpr uint32_t bitOf(Stage stage) { return 1U << static_cast<uint32_t>(stage); }

  uint32_t maxRecursionDepth = 0;
  uint32_t rayFlags = 0;        // that every ray has besides its own
  uint32_t requiredStages = 0;  // a record that is asked for one of these must have it
  uint64_t stackBytes = 0;
};

// The launch ids of a vector form a tile, since rays that start close together tend to meet the same things.
class Tiling {
 public:
  Tiling(const std::array<uint32_t, 3>& launchSize, uint32_t lanes);

  uint64_t tileCount() const { return uint64_t{counts_[0]} * counts_[1] * counts_[2]; }

  // Gives the lanes that are inside the launch.
  uint64_t placeLanes(uint64_t tile, std::array<LaneWords, 3>& ids) const;

 private:
  std::array<uint32_t, 3> launchSize_;
  std::array<uint32_t, 3> sizeShifts_{};
  std::array<uint32_t, 3> counts_{};
  uint32_t lanes_;
};

struct Trace {
  const BindingTable& table(GroupKind kind) const { return tables[static_cast<size_t>(kind)]; }

  // Runs `count` tiles on this thread. Dispatch::groupCount is the launch's size. Throws as Program::prepare does.
  void run(const Dispatch& dispatch, Workspace& workspace, uint64_t first, uint64_t count) const;

  const ShaderGroups& groups;
  TraceRules rules;
  std::array<BindingTable, kGroupKindCount> tables;
  ShaderRecord generator;  // it has a group
  Tiling tiling;
};

}  // namespace scoria::runtime
