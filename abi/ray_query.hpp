// What compiled code and the runtime agree on about ray queries, and about the scenes that shaders name.
#pragma once

#include <cstdint>

#include "abi/descriptor_place.hpp"

namespace scoria::inline abi {

// The private memory that a query takes in each lane. Compiled code never looks inside it.
inline constexpr uint32_t kRayQueryBytes = 2496;

// A shader holds an acceleration structure as one I64: its device address. One from a descriptor that reads as null is
// that descriptor's place with kNullDescriptorBit, and one from beyond an array of descriptors is this.
inline constexpr uint64_t kBadIndexScene = kNullDescriptorBit | kNoPlace;

// What an instruction does with a query. Arguments and results are scalars of 32 bits, apart from the scene.
enum class RayOperation : uint8_t {
  Initialize,  // takes the scene, flags, cull mask, origin, least distance, direction and greatest distance
  Proceed,
  Confirm,
  Generate,  // takes the distance
  Terminate,

  // Of the ray.
  MinDistance,
  Flags,
  WorldOrigin,
  WorldDirection,

  // Of the candidate, or of the committed hit.
  Type,
  Distance,
  CustomIndex,
  InstanceIndex,
  BindingOffset,
  GeometryIndex,
  PrimitiveIndex,
  Barycentrics,
  IsFrontFace,
  IsOpaque,
  ObjectOrigin,
  ObjectDirection,
  ObjectToWorld,
  WorldToObject,
  Corners,
};

struct RayStep {
  RayOperation operation = RayOperation::Initialize;
  bool ofCommitted = false;

  constexpr uint32_t pack() const { return static_cast<uint32_t>(operation) << 1 | (ofCommitted ? 1 : 0); }
  static constexpr RayStep unpack(uint32_t bits) { return {static_cast<RayOperation>(bits >> 1), (bits & 1) != 0}; }
};

// A step finds in these slots where each lane's query lies (I64), whether its index was good, and its arguments. Its
// results replace the arguments.
inline constexpr uint32_t kQueryOffsetSlot = 0;
inline constexpr uint32_t kQueryValidSlot = 1;
inline constexpr uint32_t kQueryDataSlot = 2;

}  // namespace scoria::inline abi
