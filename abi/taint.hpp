// A taint travels with a value that is unset or undefined, and says where it arose and why. Zero is none. It is
// reported only when the value matters.
#pragma once

#include <cstdint>

#include "abi/dispatch.hpp"

namespace scoria::inline abi {

enum class TaintSource : uint8_t {
  UnsetLocal,
  UnsetPushConstant,
  UnsetTexel,
  UnsetAttachment,

  NonUniformIndex,

  DivisionByZero,
  DivisionOverflow,
  OversizedShift,
  OversizedBitField,
  OutsideDomain,
  EmptyClamp,
  ConversionOverflow,
  BadComponent,
  MissingLane,
  VaryingBroadcast,
  OversizedCluster,
  EmptyBallot,
  BrokenQuad,
};

inline constexpr uint32_t kNeverStored = 1;  // of a variable that no load has read yet

// Compilers copy whole vectors and structures of which only a part is set, so an unset local is excused where these are
// not. Of two taints the greater is kept.
inline constexpr uint32_t kGraveTaint = 1U << 31;

inline constexpr uint32_t kTaintSourceBits = 6;

constexpr uint32_t taintOf(LocationId location, TaintSource source) {
  const auto number = static_cast<uint32_t>(location);
  const uint32_t place = number < (kGraveTaint >> kTaintSourceBits) - 1 ? number + 1 : 1;
  return (source == TaintSource::UnsetLocal ? 0 : kGraveTaint) | place << kTaintSourceBits |
         static_cast<uint32_t>(source);
}

constexpr LocationId locationOfTaint(uint32_t taint) {
  return LocationId{((taint & ~kGraveTaint) >> kTaintSourceBits) - 1};
}
constexpr TaintSource sourceOfTaint(uint32_t taint) {
  return static_cast<TaintSource>(taint % (1U << kTaintSourceBits));
}

}  // namespace scoria::inline abi
