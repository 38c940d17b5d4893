// What a shader of a ray tracing pipeline needs from its callers, and gives to those that it calls.
#pragma once

#include <cstdint>

namespace scoria::inline abi {

// The built-ins that describe a ray and its hit. Each is the first of its rows in RayCall::inputs.
enum class RayInput : uint8_t {
  WorldOrigin = 0,
  WorldDirection = 3,
  ObjectOrigin = 6,
  ObjectDirection = 9,
  TMin = 12,
  TMax,
  Flags,
  CullMask,
  HitKind,
  Primitive,
  Geometry,
  Instance,
  CustomIndex,
  ObjectToWorld,                       // four columns of three
  WorldToObject = ObjectToWorld + 12,  // the same
  VertexPositions = WorldToObject + 12,
  End = VertexPositions + 9,
};

// Payloads, callable data and hit attributes travel as words of 32 bits: one for each scalar, or two for a wider one.
struct RayLinkage {
  static constexpr uint64_t bitOf(RayInput input) { return uint64_t{1} << static_cast<uint32_t>(input); }
  bool reads(RayInput input) const { return (inputs & bitOf(input)) != 0; }

  uint64_t inputs = 0;
  uint32_t lanes = 0;
  uint32_t incomingWords = 0;  // of the payload or the callable data that it declares
  uint32_t usesIncoming = 0;   // zero if it only declares that
  uint32_t attributeWords = 0;
  uint32_t outgoingWords = 0;  // the most that it passes to another shader
  uint32_t usesRecord = 0;
};

}  // namespace scoria::inline abi
