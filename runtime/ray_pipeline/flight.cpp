#include "runtime/ray_pipeline/flight.hpp"

#include <algorithm>
#include <bit>

#include "runtime/lane_accesses.hpp"

namespace scoria::runtime {
namespace {

using rays::HitType;
using rays::Query;

// Only these bits of a trace's operands count.
constexpr uint32_t kCullMaskBits = 0xFF;
constexpr uint32_t kRecordOperandBits = 0xF;
constexpr uint32_t kMissIndexBits = 0xFFFF;

constexpr uint32_t kFrontFaceKind = 0xFE;
constexpr uint32_t kBackFaceKind = 0xFF;

constexpr uint32_t wordOf(HitVerdict verdict) { return static_cast<uint32_t>(verdict); }

}  // namespace

// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): each lane's elements are set before they are read
Flight::Flight(ShaderStack& stack, const Request& request, uint32_t payloadWords)
    : stack_(stack), level_(stack.innermost()), request_(request), payloadWords_(payloadWords), tracer_(request) {
  const size_t attributeWords = size_t{stack.trace().groups.mostAttributeWords()} * stack.lanes();
  if (level_.queries.size() < stack.lanes()) level_.queries.resize(stack.lanes());
  level_.candidateAttributes.resize(attributeWords);
  level_.committedAttributes.resize(attributeWords);
  level_.flight = this;
}

void Flight::start(uint32_t lane) {
  const auto number = [&](uint32_t slot) { return operandOf<float>(request_, slot, lane); };
  const auto point = [&](uint32_t slot) { return rays::Point{number(slot), number(slot + 1), number(slot + 2)}; };
  queries_[lane] = &level_.queries[lane];
  tracer_.start(lane, *queries_[lane],
                {.scene = operandOf<memory::DeviceAddress>(request_, TraceSlots::kScene, lane),
                 .origin = point(TraceSlots::kOrigin),
                 .minDistance = number(TraceSlots::kTMin),
                 .direction = point(TraceSlots::kDirection),
                 .maxDistance = number(TraceSlots::kTMax),
                 .flags = wordOperand(TraceSlots::kFlags, lane) | stack_.trace().rules.rayFlags,
                 .cullMask = wordOperand(TraceSlots::kCullMask, lane) & kCullMaskBits});
}

uint64_t Flight::lanesWith(HitType type, WhichHit which, uint64_t laneMask) const {
  uint64_t found = 0;
  forEachLane(laneMask, [&](uint32_t lane) { found |= uint64_t{(queries_[lane]->*which).type == type} << lane; });
  return found;
}

void Flight::findHitRecords(uint64_t laneMask, WhichHit which) {
  const auto indexOf = [&](uint32_t lane) {
    const rays::Hit& hit = queries_[lane]->*which;
    return uint64_t{hit.geometryIndex} * (wordOperand(TraceSlots::kRecordStride, lane) & kRecordOperandBits) +
           hit.bindingOffset + (wordOperand(TraceSlots::kRecordOffset, lane) & kRecordOperandBits);
  };
  stack_.findRecords(request_, GroupKind::Hit, laneMask, indexOf, records_);
  if (request_.frame.session->options.checks.strict) checkGroupTypes(laneMask, which);
}

// VUID-vkCmdTraceRaysKHR-pHitShaderBindingTable-04735 and 04736. GPUs let it pass: a box without an intersection
// shader is missed, and a triangle does not call one.
void Flight::checkGroupTypes(uint64_t laneMask, WhichHit which) {
  forEachLane(laneMask, [&](uint32_t lane) {
    const ShaderRecord& record = records_[lane];
    const bool isBox = (queries_[lane]->*which).type == HitType::Box;
    if (record.group == nullptr || isBox == (record.group->intersection != kNoShader)) return;
    stack_.report(request_, uint64_t{1} << lane,
                  {.cause = ShaderFault::Cause::ForeignHandle,
                   .address = memory::DeviceAddress{record.dataAddress - sizeof(GroupHandle)},
                   .detail = isBox ? "the ray meets a box, whose record has a hit group for triangles"
                                   : "the ray meets a triangle, whose record has a hit group for boxes"});
  });
}

void Flight::describeTriangles(uint64_t laneMask, WhichHit which, LaneWords& kinds, std::vector<uint32_t>& attributes) {
  const size_t lanes = stack_.lanes();
  forEachLane(laneMask, [&](uint32_t lane) {
    const rays::Hit& hit = queries_[lane]->*which;
    kinds[lane] = hit.isFrontFace != 0 ? kFrontFaceKind : kBackFaceKind;
    attributes[lane] = std::bit_cast<uint32_t>(hit.barycentrics[0]);
    attributes[lanes + lane] = std::bit_cast<uint32_t>(hit.barycentrics[1]);
    for (size_t place = 2 * lanes + lane; place < attributes.size(); place += lanes) attributes[place] = 0;
  });
}

void Flight::callEach(const Request& request, uint64_t laneMask, Stage stage, const uint32_t* attributes) {
  const auto shader = stage == Stage::Miss         ? &ShaderGroup::general
                      : stage == Stage::ClosestHit ? &ShaderGroup::closestHit
                      : stage == Stage::AnyHit     ? &ShaderGroup::anyHit
                                                   : &ShaderGroup::intersection;
  stack_.callEach(request, laneMask, records_, {stage, shader, level_.outgoing.data(), payloadWords_, attributes},
                  [&](RayCall& call, const RayLinkage& linkage) {
                    fillRay(call, linkage, stage);
                    if (stage != Stage::Miss) fillHit(call, linkage, stage);
                  });
}

// A hit is accepted unless a shader says otherwise.
const LaneWords& Flight::runAnyHits(const Request& request, uint64_t laneMask, const uint32_t* attributes) {
  LaneWords& verdicts = stack_.nextCall().verdicts;
  std::fill_n(verdicts.begin(), stack_.lanes(), wordOf(HitVerdict::Accept));
  callEach(request, laneMask, Stage::AnyHit, attributes);
  return verdicts;
}

void Flight::judgeTriangles(uint64_t laneMask) {
  if (laneMask == 0) return;
  describeTriangles(laneMask, &Query::candidate, candidateKinds_, level_.candidateAttributes);
  forEachLane(laneMask, [&](uint32_t lane) { candidateDistances_[lane] = queries_[lane]->candidate.distance; });
  const LaneWords& verdicts = runAnyHits(request_, laneMask, level_.candidateAttributes.data());
  forEachLane(laneMask, [&](uint32_t lane) {
    if (verdicts[lane] != wordOf(HitVerdict::Ignore)) queries_[lane]->confirm();
    if (verdicts[lane] == wordOf(HitVerdict::AcceptAndEnd)) queries_[lane]->terminate();
  });
}

void Flight::report(const Request& request, uint32_t attributeWords) {
  const host::ScopedFloatMode mode;
  CallLevel& reporter = stack_.innermost();
  const size_t lanes = stack_.lanes();
  std::vector<uint32_t>& committed = level_.committedAttributes;
  std::fill(reporter.outgoing.data() + attributeWords * lanes, reporter.outgoing.data() + committed.size(), 0);

  uint64_t inRange = 0;
  uint64_t opaque = 0;
  forEachLane(request.laneMask, [&](uint32_t lane) {
    candidateDistances_[lane] = operandOf<float>(request, ReportSlots::kDistance, lane);
    candidateKinds_[lane] = operandOf<uint32_t>(request, ReportSlots::kHitKind, lane);
    reporter.call.verdicts[lane] = wordOf(HitVerdict::Ignore);
    inRange |= uint64_t{queries_[lane]->admits(candidateDistances_[lane])} << lane;
    opaque |= uint64_t{queries_[lane]->candidate.isOpaque != 0} << lane;
  });
  const LaneWords& verdicts = runAnyHits(request, inRange & ~opaque, reporter.outgoing.data());
  forEachLane(inRange, [&](uint32_t lane) {
    if (verdicts[lane] == wordOf(HitVerdict::Ignore)) return;
    Query& query = *queries_[lane];
    query.generate(candidateDistances_[lane]);
    if (verdicts[lane] == wordOf(HitVerdict::AcceptAndEnd)) query.terminate();
    committedKinds_[lane] = candidateKinds_[lane];
    for (size_t place = lane; place < committed.size(); place += lanes) committed[place] = reporter.outgoing[place];
    reporter.call.verdicts[lane] = wordOf(query.isDone() ? HitVerdict::AcceptAndEnd : HitVerdict::Accept);
    reporter.call.input(RayInput::TMax)[lane] = std::bit_cast<uint32_t>(candidateDistances_[lane]);
  });
}

void Flight::land() {
  const uint64_t missed = lanesWith(HitType::None, &Query::committed, request_.laneMask);
  uint64_t shaded = 0;
  forEachLane(request_.laneMask & ~missed, [&](uint32_t lane) {
    shaded |= uint64_t{(queries_[lane]->ray.flags & rays::kRaySkipClosestHitShader) == 0} << lane;
  });
  findHitRecords(shaded, &Query::committed);
  describeTriangles(lanesWith(HitType::Triangle, &Query::committed, shaded), &Query::committed, committedKinds_,
                    level_.committedAttributes);
  callEach(request_, shaded, Stage::ClosestHit, level_.committedAttributes.data());

  const auto indexOf = [&](uint32_t lane) -> uint64_t {
    return wordOperand(TraceSlots::kMissIndex, lane) & kMissIndexBits;
  };
  stack_.findRecords(request_, GroupKind::Miss, missed, indexOf, records_);
  callEach(request_, missed, Stage::Miss, nullptr);
}

void Flight::fly() {
  forEachLane(request_.laneMask, [&](uint32_t lane) { start(lane); });
  for (uint64_t flying = request_.laneMask; (flying = tracer_.proceed(queries_.data(), flying)) != 0;) {
    findHitRecords(flying, &Query::candidate);
    const uint64_t triangles = lanesWith(HitType::Triangle, &Query::candidate, flying);
    judgeTriangles(triangles);
    callEach(request_, flying & ~triangles, Stage::Intersection, nullptr);
  }
  land();
}

}  // namespace scoria::runtime
