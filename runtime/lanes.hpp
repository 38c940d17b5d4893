// Which invocation each lane of a running vector is.
#pragma once

#include <array>
#include <cstdint>

#include "abi/batch.hpp"
#include "abi/dispatch.hpp"
#include "runtime/vocabulary.hpp"
#include "abi/frame.hpp"

namespace scoria::runtime {



inline Invocation invocationAt(const std::array<uint32_t, 3>& workgroup, const std::array<uint32_t, 3>& size,
                               uint32_t localIndex) {
  const uint32_t row = localIndex / size[0];
  return {workgroup, {localIndex % size[0], row % size[1], row / size[1]}};
}

// In a batch, the workgroup's x is the step.
struct Lanes {
  static Lanes of(const Frame& frame);

  Invocation invocation(uint32_t lane) const;
  bool hasInvocation(uint32_t lane) const;  // in a batch: a vertex, or a covered sample

  std::array<uint32_t, 3> workgroup{};
  std::array<uint32_t, 3> workgroupSize{1, 1, 1};
  uint32_t firstLocalIndex = 0;  // that of lane zero
  uint64_t helpers = 0;          // nothing that these lanes do is reported
  Stage stage = Stage::Compute;
  const graphics::Batch* batch = nullptr;
};

}  // namespace scoria::runtime
