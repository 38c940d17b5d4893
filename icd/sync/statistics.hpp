// What queries count.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace scoria::icd {

// These are numbered as the bits of VkQueryPipelineStatisticFlags, and the last follows those.
enum class Statistic : uint8_t {
  InputVertices,
  InputPrimitives,
  VertexInvocations,
  ClipperInputs = 5,
  ClipperOutputs,
  FragmentInvocations,
  ComputeInvocations = 10,
  PassedSamples
};
using Statistics = std::array<uint64_t, static_cast<size_t>(Statistic::PassedSamples) + 1>;

}  // namespace scoria::icd
