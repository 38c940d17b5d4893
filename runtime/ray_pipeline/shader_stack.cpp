#include "runtime/ray_pipeline/shader_stack.hpp"

#include <algorithm>
#include <bit>

#include "diagnostics/text.hpp"
#include "host/clock.hpp"
#include "host/thread.hpp"
#include "runtime/lane_accesses.hpp"
#include "runtime/ray_pipeline/flight.hpp"

namespace scoria::runtime {

ShaderStack::ShaderStack(const Trace& trace, const Dispatch& dispatch, Workspace& workspace)
    : trace_(trace),
      dispatch_(dispatch),
      levels_(workspace.callLevels),
      lanes_(trace.groups.shader(trace.generator.group->general).synopsis().rays.lanes) {}

void ShaderStack::onFault(const ShaderFault& fault) noexcept {
  if (fault.cause == ShaderFault::Cause::Stopped) hasHalted_ = true;
  ShaderFault chained = fault;
  chained.chain = chain_;
  dispatch_.observer->onFault(chained);
}

void ShaderStack::onPrint(LocationId location, const Invocation& invocation, std::string_view text) noexcept {
  dispatch_.observer->onPrint(location, invocation, text);
}

void ShaderStack::report(const Request& request, uint64_t laneMask, ShaderFault fault) {
  const Lanes running = Lanes::of(request.frame);
  fault.location = request.location();
  fault.invocation = running.invocation(running.first(laneMask));
  fault.count = static_cast<uint32_t>(std::popcount(laneMask));
  onFault(fault);
}

// Shaders reach these rows unchecked. Each has said how many it uses, and there are as many as the greatest of those.
CallLevel& ShaderStack::level(size_t depth) {
  for (; readyLevels_ <= depth; ++readyLevels_) {
    if (readyLevels_ == levels_.size()) levels_.push_back(std::make_shared<CallLevel>());
    CallLevel& next = *levels_[readyLevels_];
    next.dispatch = dispatch_;
    next.dispatch.observer = this;
    next.outgoing.resize(size_t{trace_.groups.mostPassedWords()} * lanes_);
    next.call.self = &next.call;
    next.call.launchIds = launchIds_.data();
    next.call.stack = this;
    next.call.outgoing = next.call.incoming = next.outgoing.data();
    next.call.attributes = next.outgoing.data();
  }
  return *levels_[depth];
}

// The host's stack holds a few kilobytes for each shader, and whatever that spills. Where it runs low, the chain goes
// on on another.
void ShaderStack::run(uint32_t shader) {
  CallLevel& own = level(chain_.size());
  const Program& program = trace_.groups.shader(shader);
  program.prepare();
  const auto call = [&] { program.call(own.dispatch, own.workspace, own.call); };
  chain_.push_back({shader});
  try {
    host::hasRoomyStack() ? call() : host::runOnRoomyStack(call);
  } catch (...) {
    chain_.pop_back();
    hasHalted_ = true;
    throw;
  }
  chain_.pop_back();
}

void ShaderStack::launch(uint64_t tile) {
  RayCall& call = level(0).call;
  call.laneMask = trace_.tiling.placeLanes(tile, launchIds_);
  if (trace_.groups.shader(trace_.generator.group->general).synopsis().rays.usesRecord != 0) {
    call.recordAddresses.fill(trace_.generator.dataAddress);
    call.recordBytes.fill(trace_.generator.dataBytes);
  }
  run(trace_.generator.group->general);
}

// Calls go on for as long as the search for an endless loop takes. A recursion can be endless without a loop.
bool ShaderStack::mustHalt() {
  constexpr uint64_t kOvertimeNs = 200'000'000;
  if (hasHalted_ || dispatch_.stop->load(std::memory_order_relaxed) == 0) return hasHalted_;
  if (stopSeenNs_ == 0) stopSeenNs_ = host::nowNs();
  return hasHalted_ = host::nowNs() - stopSeenNs_ > kOvertimeNs;
}

void ShaderStack::serve(const Request& request, const ir::HostCall& what) {
  chain_.back().location = request.location();
  if (what.kind == ir::HostCall::Kind::Intersection)
    return level(chain_.size() - 2).flight->report(request, what.words[0]);
  if (mustHalt()) return;
  what.kind == ir::HostCall::Kind::Trace ? traceRays(request, what.words[0]) : executeCallables(request, what.words[0]);
}

size_t ShaderStack::countOnStack(std::initializer_list<Stage> stages) const {
  return std::ranges::count_if(chain_, [&](const ShaderLink& link) {
    return std::ranges::count(stages, trace_.groups.shader(link.shader).options().stage) != 0;
  });
}

void ShaderStack::traceRays(const Request& request, uint32_t payloadWords) {
  const uint32_t most = trace_.rules.maxRecursionDepth;
  if (countOnStack({Stage::ClosestHit, Stage::Miss}) < most) return Flight(*this, request, payloadWords).fly();
  const std::string detail = "the ray would be at depth " + std::to_string(most + 1) +
                             ", and the pipeline's maxPipelineRayRecursionDepth is " + std::to_string(most);
  report(request, request.laneMask, {.cause = ShaderFault::Cause::Depth, .detail = detail});
}

void ShaderStack::executeCallables(const Request& request, uint32_t dataWords) {
  if (countOnStack({Stage::Callable}) == kMaxCallableDepth) {
    const std::string detail =
        "more than " + std::to_string(kMaxCallableDepth) + " callable shaders would be under way";
    return report(request, request.laneMask, {.cause = ShaderFault::Cause::Depth, .detail = detail});
  }
  LaneRecords records;
  const auto indexOf = [&](uint32_t lane) -> uint64_t {
    return operandOf<uint32_t>(request, kCallableIndexSlot, lane);
  };
  findRecords(request, GroupKind::Callable, request.laneMask, indexOf, records);
  callEach(request, request.laneMask, records,
           {Stage::Callable, &ShaderGroup::general, innermost().outgoing.data(), dataWords},
           [](RayCall& /*call*/, const RayLinkage& /*linkage*/) {});
}

void ShaderStack::findRecords(const Request& request, GroupKind kind, uint64_t laneMask,
                              host::FunctionRef<uint64_t(uint32_t)> indexOf, LaneRecords& records) {
  const BindingTable& table = trace_.table(kind);
  const ShaderRecord* last = nullptr;
  uint64_t lastIndex = 0;
  forEachLane(laneMask, [&](uint32_t lane) {
    const uint64_t index = indexOf(lane);
    records[lane] = last != nullptr && index == lastIndex ? *last : table.find(trace_.groups, index);
    last = &records[lane];
    lastIndex = index;
    // A ray may do without a table, but a call without one can only be a mistake.
    const bool mayBeZero = kind != GroupKind::Callable || raw(table.address) != 0;
    const bool isSound = last->group != nullptr || (last->flaw == ShaderRecord::Flaw::Zero && mayBeZero);
    if (isSound || !request.frame.session->options.checks.bounds) return;
    std::string detail;
    report(request, uint64_t{1} << lane, table.faultOf(*last, index, detail));
  });
}

void ShaderStack::reportMissing(const Request& request, uint64_t laneMask, const LaneRecords& records, Stage stage) {
  if ((trace_.rules.requiredStages & TraceRules::bitOf(stage)) == 0 || !request.frame.session->options.checks.bounds)
    return;
  const std::string detail =
      "the ray's record has no " + std::string(nameOf(stage)) + " shader, though a flag of the pipeline promises one";
  const memory::DeviceAddress table = trace_.table(stage == Stage::Miss ? GroupKind::Miss : GroupKind::Hit).address;
  forEachLane(laneMask, [&](uint32_t lane) {
    if (records[lane].group == nullptr && records[lane].flaw != ShaderRecord::Flaw::Zero) return;  // already reported
    report(request, uint64_t{1} << lane,
           {.cause = raw(table) != 0 ? ShaderFault::Cause::ForeignHandle : ShaderFault::Cause::Pointer,
            .address = table,
            .detail = detail});
  });
}

// A shader that declares only the start of a payload does no harm on any GPU, though Vulkan does not allow it.
void ShaderStack::checkCall(const Request& request, uint64_t laneMask, uint32_t shader, const Passing& passing) {
  const Checks& checks = request.frame.session->options.checks;
  const Program& callee = trace_.groups.shader(shader);
  const uint32_t declaredWords =
      callee.synopsis().rays.usesIncoming != 0 ? callee.synopsis().rays.incomingWords : passing.dataWords;
  if (declaredWords > passing.dataWords)
    std::fill(passing.data + size_t{passing.dataWords} * lanes_, passing.data + size_t{declaredWords} * lanes_, 0);
  if (declaredWords > passing.dataWords ? checks.bounds : declaredWords < passing.dataWords && checks.strict) {
    const std::string detail = "the " + std::string(nameOf(passing.stage)) + " shader, which is stage " +
                               std::to_string(shader) + " of the pipeline, declares " +
                               (passing.stage == Stage::Callable ? "callable data of " : "a payload of ") +
                               diagnostics::byteCount(declaredWords * sizeof(uint32_t)) + ", and is given " +
                               std::to_string(passing.dataWords * sizeof(uint32_t));
    report(request, laneMask, {.cause = ShaderFault::Cause::Payload, .detail = detail});
  }
  if (!checks.strict) return;
  uint64_t stackBytes = stackBytesOf(callee);
  for (const ShaderLink& link : chain_) stackBytes += stackBytesOf(trace_.groups.shader(link.shader));
  if (stackBytes <= trace_.rules.stackBytes) return;
  const std::string detail = "the shaders under way would need " + diagnostics::byteCount(stackBytes) +
                             " of stack, and the pipeline's stack size is " + std::to_string(trace_.rules.stackBytes);
  report(request, laneMask, {.cause = ShaderFault::Cause::Depth, .detail = detail});
}

void ShaderStack::callEach(const Request& request, uint64_t laneMask, const LaneRecords& records,
                           const Passing& passing, Filler fill) {
  const auto shaderOf = [&](uint32_t lane) {
    return records[lane].group != nullptr ? records[lane].group->*passing.shader : kNoShader;
  };
  while (laneMask != 0 && !mustHalt()) {
    const uint32_t shader = shaderOf(std::countr_zero(laneMask));
    uint64_t together = 0;
    forEachLane(laneMask, [&](uint32_t lane) { together |= uint64_t{shaderOf(lane) == shader} << lane; });
    laneMask &= ~together;
    if (shader == kNoShader) {
      reportMissing(request, together, records, passing.stage);
      continue;
    }
    checkCall(request, together, shader, passing);

    const RayLinkage& linkage = trace_.groups.shader(shader).synopsis().rays;
    RayCall& call = nextCall();
    call.laneMask = together;
    call.incoming = passing.data;
    call.attributes = passing.attributes != nullptr ? passing.attributes : call.outgoing;
    forEachLane(linkage.usesRecord != 0 ? together : 0, [&](uint32_t lane) {
      call.recordAddresses[lane] = records[lane].dataAddress;
      call.recordBytes[lane] = records[lane].dataBytes;
    });
    fill(call, linkage);
    run(shader);
  }
}

}  // namespace scoria::runtime
