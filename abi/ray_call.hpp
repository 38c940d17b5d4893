// One call of a shader in a ray tracing pipeline, for a vector of invocations. Compiled code reads it by offset.
#pragma once

#include <array>
#include <cstdint>

#include "abi/frame.hpp"
#include "abi/ray_linkage.hpp"

namespace scoria::runtime {
class ShaderStack;
}

namespace scoria::inline abi {

using LaneWords = std::array<uint32_t, kMaxLanes>;

// What an any-hit shader makes of a hit, and so what an intersection shader learns of the one that it reported.
enum class HitVerdict : uint32_t { Ignore, Accept, AcceptAndEnd };

// The slots in which a shader passes the operands of its three kinds of call. A vector takes one for each component.
struct TraceSlots {
  enum : uint8_t { kScene, kFlags, kCullMask, kRecordOffset, kRecordStride, kMissIndex, kOrigin };
  enum : uint8_t { kTMin = kOrigin + 3, kDirection, kTMax = kDirection + 3 };
};
struct ReportSlots {
  enum : uint8_t { kDistance, kHitKind };
};
inline constexpr uint32_t kCallableIndexSlot = 0;

struct alignas(64) RayCall {
  LaneWords& input(RayInput which, uint32_t row = 0) { return inputs[static_cast<uint32_t>(which) + row]; }
  const LaneWords& input(RayInput which) const { return inputs[static_cast<uint32_t>(which)]; }

  // Only those that the shader reads are filled in, and for a hit always the instance, geometry and primitive.
  std::array<LaneWords, static_cast<uint32_t>(RayInput::End)> inputs;
  LaneWords verdicts;

  // What follows the handle in the shader's record.
  std::array<uint64_t, kMaxLanes> recordAddresses;
  std::array<uint64_t, kMaxLanes> recordBytes;

  const RayCall* self;         // compiled code has no other way to name the rows above
  const LaneWords* launchIds;  // x, y and z

  // Each has a row of RayLinkage::lanes elements for each word, and as many rows as any shader of the pipeline needs.
  uint32_t* incoming;
  const uint32_t* attributes;
  uint32_t* outgoing;  // a payload, callable data, or the attributes of a reported hit

  uint64_t laneMask;
  runtime::ShaderStack* stack;
};

}  // namespace scoria::inline abi
