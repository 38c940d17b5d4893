// The steps of a shader's ray queries, for a vector of lanes.
#include "abi/ray_query.hpp"

#include <array>
#include <cstring>

#include "runtime/bad_index.hpp"
#include "runtime/lane_accesses.hpp"
#include "runtime/lane_tracer.hpp"
#include "runtime/words.hpp"

namespace scoria::runtime {
namespace {

static_assert(sizeof(rays::Query) <= kRayQueryBytes);

class QueryStep {
 public:
  explicit QueryStep(const Request& request) : request_(request), slots_(request.frame.slots.data()), tracer_(request) {
    // Private memory has the same offsets for all lanes side by side, so there is room there for all their queries.
    const uint64_t laneCount = request.frame.session->kernel.layout.lanes;
    forEachLane(request.laneMask, [&](uint32_t lane) {
      const auto offsetBytes = take<uint64_t>(kQueryOffsetSlot, lane);
      if (take<uint32_t>(kQueryValidSlot, lane) == 0 || offsetBytes >= request.rangeBytes ||
          request.rangeBytes - offsetBytes < kRayQueryBytes) [[unlikely]] {
        return refuse(lane);
      }
      queries_[lane] =
          std::bit_cast<rays::Query*>(request.base + offsetBytes * laneCount + uint64_t{lane} * kRayQueryBytes);
    });
  }

  void run(RayStep step) {
    using enum RayOperation;
    switch (step.operation) {
      case Initialize:
        return forEachQuery([&](uint32_t lane, Query& query) { tracer_.start(lane, query, rayOf(lane)); });
      case Proceed: {
        const uint64_t paused = tracer_.proceed(queries_.data(), lanes_);
        return forEachQuery([&](uint32_t lane, Query&) { give(lane, static_cast<uint32_t>(paused >> lane & 1)); });
      }
      case Confirm: return forEachQuery([](uint32_t, Query& query) { query.confirm(); });
      case Generate:
        return forEachQuery([&](uint32_t lane, Query& query) { query.generate(take<float>(kQueryDataSlot, lane)); });
      case Terminate: return forEachQuery([](uint32_t, Query& query) { query.terminate(); });
      case MinDistance: return answer([](const Query& query) { return query.ray.minDistance; });
      case Flags: return answer([](const Query& query) { return query.ray.flags; });
      case WorldOrigin: return answer([](const Query& query) { return query.ray.origin; });
      case WorldDirection: return answer([](const Query& query) { return query.ray.direction; });
      default: return describeHit(step);
    }
  }

 private:
  using Query = rays::Query;
  using Hit = rays::Hit;

  template <class Value>
  Value take(uint32_t slot, uint32_t lane) const {
    return rays::readAt<Value>(&slots_[slot].bytes[lane * sizeof(Value)]);
  }

  template <class Value>
  void give(uint32_t lane, const Value& value) {
    const auto words = asWords(value);
    for (size_t i = 0; i < words.size(); ++i) {
      rays::writeAt(&slots_[kQueryDataSlot + i].bytes[lane * sizeof(uint32_t)], words[i]);
    }
  }

  void refuse(uint32_t lane) {
    lanes_ &= ~(uint64_t{1} << lane);
    give(lane, rays::Transform{});  // the largest answer
    tracer_.report(lane,
                   {.cause = ShaderFault::Cause::Index, .detail = badIndexPhrase(ir::Op::PrivateWindow, std::nullopt)});
  }

  rays::Ray rayOf(uint32_t lane) const {
    const auto word = [&](uint32_t index) { return take<uint32_t>(kQueryDataSlot + index, lane); };
    const auto number = [&](uint32_t index) { return take<float>(kQueryDataSlot + index, lane); };
    return {.scene = take<memory::DeviceAddress>(kQueryDataSlot, lane),
            .origin = {number(3), number(4), number(5)},
            .minDistance = number(6),
            .direction = {number(7), number(8), number(9)},
            .maxDistance = number(10),
            .flags = word(1),
            .cullMask = word(2)};
  }

  template <class Visit>
  void forEachQuery(Visit visit) {
    forEachLane(lanes_, [&](uint32_t lane) { visit(lane, *queries_[lane]); });
  }

  template <class Find>
  void answer(Find find) {
    forEachQuery([&](uint32_t lane, const Query& query) { give(lane, find(query)); });
  }

  void describeHit(RayStep step) {
    using enum RayOperation;
    const Hit Query::* const which = step.ofCommitted ? &Query::committed : &Query::candidate;
    const auto answerWith = [&](auto member) { answer([&](const Query& query) { return (query.*which).*member; }); };
    const auto instanceOf = [&](const Query& query) { return tracer_.tracer().instanceOf(query, query.*which); };
    switch (step.operation) {
      case Type:
        if (step.ofCommitted) return answerWith(&Hit::type);
        return answer([](const Query& query) { return query.candidate.type == rays::HitType::Box ? 1U : 0U; });
      case Distance: return answerWith(&Hit::distance);
      case CustomIndex: return answerWith(&Hit::customIndex);
      case InstanceIndex: return answerWith(&Hit::instanceIndex);
      case BindingOffset: return answerWith(&Hit::bindingOffset);
      case GeometryIndex: return answerWith(&Hit::geometryIndex);
      case PrimitiveIndex: return answerWith(&Hit::primitiveIndex);
      case Barycentrics: return answerWith(&Hit::barycentrics);
      case IsFrontFace: return answerWith(&Hit::isFrontFace);
      case IsOpaque: return answerWith(&Hit::isOpaque);
      case ObjectOrigin: return answer([&](const Query& query) { return objectOrigin(instanceOf(query), query.ray); });
      case ObjectDirection:
        return answer([&](const Query& query) { return objectDirection(instanceOf(query), query.ray); });
      case ObjectToWorld: return answer([&](const Query& query) { return instanceOf(query).objectToWorld; });
      case WorldToObject: return answer([&](const Query& query) { return instanceOf(query).worldToObject; });
      default: return answer([&](const Query& query) { return tracer_.tracer().cornersOf(query, query.*which); });
    }
  }

  const Request& request_;
  LaneSlot* slots_;
  LaneTracer tracer_;
  uint64_t lanes_ = request_.laneMask;
  std::array<Query*, kMaxLanes> queries_;
};

}  // namespace

void stepRayQueries(const Request& request) { QueryStep(request).run(RayStep::unpack(request.site->index)); }

}  // namespace scoria::runtime
