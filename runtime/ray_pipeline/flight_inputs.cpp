// The built-ins of the shaders that a Flight calls. Only those that a shader reads are worked out.
#include <bit>

#include "runtime/lane_accesses.hpp"
#include "runtime/ray_pipeline/flight.hpp"
#include "runtime/words.hpp"

namespace scoria::runtime {
namespace {

// The value is one or more floats or words.
template <class Value>
void putInput(RayCall& call, RayInput input, uint32_t lane, const Value& value) {
  const auto words = asWords(value);
  for (uint32_t row = 0; row < words.size(); ++row) call.input(input, row)[lane] = words[row];
}

template <class ValueOf>
void fillInput(RayCall& call, const RayLinkage& linkage, RayInput input, ValueOf valueOf) {
  if (!linkage.reads(input)) return;
  forEachLane(call.laneMask, [&](uint32_t lane) { putInput(call, input, lane, valueOf(lane)); });
}

}  // namespace

void Flight::fillRay(RayCall& call, const RayLinkage& linkage, Stage stage) const {
  // The flags are the shader's, without those of the pipeline.
  const auto pass = [&](RayInput input, uint32_t slot, uint32_t rows) {
    for (uint32_t row = 0; linkage.reads(input) && row < rows; ++row)
      std::memcpy(call.input(input, row).data(), request_.frame.slots[slot + row].bytes, sizeof(LaneWords));
  };
  pass(RayInput::WorldOrigin, TraceSlots::kOrigin, 3);
  pass(RayInput::WorldDirection, TraceSlots::kDirection, 3);
  pass(RayInput::TMin, TraceSlots::kTMin, 1);
  pass(RayInput::Flags, TraceSlots::kFlags, 1);
  fillInput(call, linkage, RayInput::CullMask, [&](uint32_t lane) { return queries_[lane]->ray.cullMask; });
  fillInput(call, linkage, RayInput::TMax, [&](uint32_t lane) {
    return stage == Stage::AnyHit ? candidateDistances_[lane] : queries_[lane]->ray.maxDistance;
  });
}

void Flight::fillHit(RayCall& call, const RayLinkage& linkage, Stage stage) {
  const WhichHit which = stage == Stage::ClosestHit ? &rays::Query::committed : &rays::Query::candidate;
  const bool readsInstance = linkage.reads(RayInput::ObjectOrigin) || linkage.reads(RayInput::ObjectDirection) ||
                             linkage.reads(RayInput::ObjectToWorld) || linkage.reads(RayInput::WorldToObject);
  forEachLane(call.laneMask, [&](uint32_t lane) {
    const rays::Query& query = *queries_[lane];
    const rays::Hit& hit = query.*which;
    putInput(call, RayInput::Primitive, lane, hit.primitiveIndex);
    putInput(call, RayInput::Geometry, lane, hit.geometryIndex);
    putInput(call, RayInput::Instance, lane, hit.instanceIndex);
    putInput(call, RayInput::CustomIndex, lane, hit.customIndex);
    if (linkage.reads(RayInput::VertexPositions))
      putInput(call, RayInput::VertexPositions, lane, tracer_.tracer().cornersOf(query, hit));
    if (!readsInstance) return;
    const rays::Instance instance = tracer_.tracer().instanceOf(query, hit);
    if (linkage.reads(RayInput::ObjectOrigin))
      putInput(call, RayInput::ObjectOrigin, lane, rays::objectOrigin(instance, query.ray));
    if (linkage.reads(RayInput::ObjectDirection))
      putInput(call, RayInput::ObjectDirection, lane, rays::objectDirection(instance, query.ray));
    if (linkage.reads(RayInput::ObjectToWorld)) putInput(call, RayInput::ObjectToWorld, lane, instance.objectToWorld);
    if (linkage.reads(RayInput::WorldToObject)) putInput(call, RayInput::WorldToObject, lane, instance.worldToObject);
  });
  if (stage == Stage::Intersection) return;
  const LaneWords& kinds = stage == Stage::ClosestHit ? committedKinds_ : candidateKinds_;
  fillInput(call, linkage, RayInput::HitKind, [&](uint32_t lane) { return kinds[lane]; });
}

}  // namespace scoria::runtime
