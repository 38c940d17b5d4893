#include "runtime/lane_tracer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <string>

#include "abi/ray_query.hpp"
#include "host/float_mode.hpp"
#include "runtime/bad_index.hpp"
#include "runtime/checkers.hpp"
#include "runtime/descriptor_mismatch.hpp"
#include "runtime/missing_descriptor.hpp"

namespace scoria::runtime {
namespace {

rays::World worldOf(const Frame& frame) {
  const Dispatch& dispatch = *frame.dispatch;
  return {*dispatch.addressSpace, dispatch.structures, dispatch.stop, frame.session->options.cpu};
}

// Which of Vulkan's rules for a ray it breaks, from VUID-RuntimeSpirv-OpRayQueryInitializeKHR-06348 on. Empty if none.
std::string_view brokenRuleOf(const rays::Ray& ray) {
  using namespace rays;
  const auto isFinite = [](const Point& point) {
    return std::ranges::all_of(point, [](float value) { return std::isfinite(value); });
  };
  if (!isFinite(ray.origin)) return "the ray's origin is not finite";
  if (!isFinite(ray.direction)) return "the ray's direction is not finite";
  if (!(ray.minDistance >= 0)) return "the ray's least distance is negative, or is not a number";
  if (!(ray.maxDistance >= ray.minDistance))
    return "the ray's greatest distance is below its least, or is not a number";
  constexpr std::array kExclusive{kRayOpaque | kRayNoOpaque | kRayCullOpaque | kRayCullNoOpaque,
                                  kRaySkipTriangles | kRayCullBackFaces | kRayCullFrontFaces,
                                  kRaySkipTriangles | kRaySkipBoxes};
  const bool conflicts =
      std::ranges::any_of(kExclusive, [&](uint32_t flags) { return std::popcount(ray.flags & flags) > 1; });
  return conflicts ? "the ray has flags that exclude each other" : "";
}

}  // namespace

LaneTracer::LaneTracer(const Request& request) : request_(request), tracer_(worldOf(request.frame), *this) {}

void LaneTracer::start(uint32_t lane, rays::Query& query, const rays::Ray& ray) {
  query.start(ray);
  if (request_.frame.session->options.checks.strict) {
    const std::string_view rule = brokenRuleOf(ray);
    if (!rule.empty()) report(lane, {.cause = ShaderFault::Cause::Undefined, .detail = rule});
  }
  const uint64_t scene = raw(ray.scene);
  if (scene != 0 && (scene < kNullDescriptorBit || scene > kBadIndexScene)) return;
  query.terminate();
  reportNullScene(lane, scene);
}

uint64_t LaneTracer::proceed(rays::Query* const* queries, uint64_t lanes) {
  std::optional<host::ScopedFloatMode> mode;
  if (request_.frame.session->kernel.layout.floatMode != 0) mode.emplace();
  return tracer_.proceed(queries, lanes);
}

void LaneTracer::report(uint32_t lane, ShaderFault fault) const {
  const Frame& frame = request_.frame;
  const bool isChecked = frame.session->options.checks.bounds || fault.cause == ShaderFault::Cause::Undefined;
  if ((frame.helperLanes >> lane & 1) != 0 || !isChecked) return;
  const ShaderFault placed = request_.fault(fault.cause, lane);
  fault.location = placed.location;
  fault.invocation = placed.invocation;
  frame.dispatch->observer->onFault(fault);
}

void LaneTracer::reportNullScene(uint32_t lane, uint64_t scene) const {
  using Cause = ShaderFault::Cause;
  if (scene == kBadIndexScene) {
    return report(lane, {.cause = Cause::Index, .detail = badIndexPhrase(ir::Op::Descriptor, std::nullopt)});
  }
  const Dispatch& dispatch = *request_.frame.dispatch;
  const uint64_t place = scene & ~kNullDescriptorBit;
  if (const auto wrong =
          scene != 0 ? findTypeMismatch(dispatch, place, DescriptorType::AccelerationStructure) : std::nullopt) {
    return report(lane, {.cause = Cause::Mismatch, .base = wrong->address, .detail = wrong->phrase()});
  }
  ShaderFault fault{.cause = Cause::Descriptor, .sizeBytes = sizeof(rays::Header)};
  if (scene != 0 && findDescriptor(dispatch, place, sizeof(BufferDescriptor)) == nullptr) {
    blameMissingDescriptor(dispatch, place, sizeof(BufferDescriptor), fault);
    return report(lane, fault);
  }
  const Options& options = request_.frame.session->options;
  if (options.robustness.nullDescriptors && !options.checks.robust) return;
  scene == 0 ? onFlaw({lane}, rays::Flaw::Unreachable) : report(lane, fault);
}

void LaneTracer::onFlaw(const rays::Encounter& encounter, rays::Flaw flaw) const {
  std::string detail = "the ray's scene is at this address";
  if (encounter.instanceIndex) {
    detail = "instance " + std::to_string(*encounter.instanceIndex) + " of the ray's scene refers to this address";
  }
  using Cause = ShaderFault::Cause;
  const Cause cause = flaw == rays::Flaw::Unreachable     ? Cause::Pointer
                      : flaw == rays::Flaw::InFreedRegion ? Cause::FreedRegion
                                                          : Cause::Structure;
  if (cause == Cause::Structure) detail.append(": ").append(describe(flaw));
  report(encounter.lane, {.cause = cause,
                          .sizeBytes = sizeof(rays::Header),
                          .base = encounter.address,
                          .address = encounter.address,
                          .detail = detail});
}

void LaneTracer::onRead(const rays::Encounter& encounter, std::span<const std::byte> bytes) const {
  const Dispatch& dispatch = *request_.frame.dispatch;
  dispatch.uses.note(encounter.address);
  if (dispatch.races == nullptr) return;
  dispatch.checkers->noteRead(request_.frame, request_.location(), encounter.lane, MemoryUse::AccelerationStructure,
                              encounter.address, bytes);
}

}  // namespace scoria::runtime
