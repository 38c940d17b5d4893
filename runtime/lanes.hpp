// Which invocation each lane of a running vector is.
#pragma once

#include <array>
#include <cstdint>

#include "abi/batch.hpp"
#include "abi/dispatch.hpp"
#include "abi/frame.hpp"
#include "abi/ray_call.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

inline Invocation invocationAt(const std::array<uint32_t, 3>& workgroup, const std::array<uint32_t, 3>& size,
                               uint32_t localIndex) {
  const uint32_t row = localIndex / size[0];
  return {workgroup, {localIndex % size[0], row % size[1], row / size[1]}};
}

// The order in which reports prefer them: x changes fastest.
inline bool comesBefore(const Invocation& a, const Invocation& b) {
  const auto rankOf = [](const Invocation& of) {
    return std::array{of.workgroup[2], of.workgroup[1], of.workgroup[0], of.local[2], of.local[1], of.local[0]};
  };
  return rankOf(a) < rankOf(b);
}

// In a batch, the workgroup's x is the step.
struct Lanes {
  static Lanes of(const Frame& frame);

  Invocation invocation(uint32_t lane) const;
  bool hasInvocation(uint32_t lane) const;  // outside a dispatch: a vertex, a covered sample, or a caller

  // The lane whose invocation a report names. In a batch, the order of lanes is not that of vertices or pixels.
  uint32_t first(uint64_t laneMask) const;

  std::array<uint32_t, 3> workgroup{};
  std::array<uint32_t, 3> workgroupSize{1, 1, 1};
  uint32_t firstLocalIndex = 0;  // that of lane zero
  uint64_t helpers = 0;          // nothing that these lanes do is reported
  bool runsByRows = false;       // then the workgroup's x is the global x of lane zero
  Stage stage = Stage::Compute;
  const graphics::Batch* batch = nullptr;
  const RayCall* rays = nullptr;
};

}  // namespace scoria::runtime
