// One trace instruction, for a vector of rays: their traversal, and the shaders that it comes to.
#pragma once

#include <array>
#include <cstdint>

#include "host/float_mode.hpp"
#include "runtime/lane_tracer.hpp"
#include "runtime/ray_pipeline/shader_stack.hpp"

namespace scoria::runtime {

class Flight {
 public:
  // `request` is the instruction, in the innermost shader of the stack.
  Flight(ShaderStack& stack, const Request& request, uint32_t payloadWords);

  void fly();

  // One of its intersection shaders reports hits.
  void report(const Request& request, uint32_t attributeWords);

 private:
  using WhichHit = rays::Hit rays::Query::*;

  uint32_t wordOperand(uint32_t slot, uint32_t lane) const { return operandOf<uint32_t>(request_, slot, lane); }
  void start(uint32_t lane);
  uint64_t lanesWith(rays::HitType type, WhichHit which, uint64_t laneMask) const;
  void findHitRecords(uint64_t laneMask, WhichHit which);
  void checkGroupTypes(uint64_t laneMask, WhichHit which);
  void describeTriangles(uint64_t laneMask, WhichHit which, LaneWords& kinds, std::vector<uint32_t>& attributes);
  const LaneWords& runAnyHits(const Request& request, uint64_t laneMask, const uint32_t* attributes);
  void judgeTriangles(uint64_t laneMask);
  void land();
  void callEach(const Request& request, uint64_t laneMask, Stage stage, const uint32_t* attributes);

  // In flight_inputs.cpp.
  void fillRay(RayCall& call, const RayLinkage& linkage, Stage stage) const;
  void fillHit(RayCall& call, const RayLinkage& linkage, Stage stage);

  const host::ScopedFloatMode floatMode_;  // the shader's own may round otherwise
  ShaderStack& stack_;
  CallLevel& level_;
  const Request& request_;
  const uint32_t payloadWords_;
  LaneTracer tracer_;

  // By lane. Only those of the request are set.
  std::array<rays::Query*, kMaxLanes> queries_;
  LaneRecords records_;
  std::array<float, kMaxLanes> candidateDistances_;
  LaneWords candidateKinds_;
  LaneWords committedKinds_;
};

}  // namespace scoria::runtime
