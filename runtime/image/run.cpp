// The runtime's half of an image instruction: finds and checks the descriptors, runs their routine, reports faults.
#include <bit>
#include <cstring>
#include <string>

#include "runtime/image/routines.hpp"
#include "compiler/image/variant.hpp"
#include "runtime/call.hpp"
#include "runtime/missing_descriptor.hpp"
#include "memory/address_space.hpp"

namespace scoria::runtime {
namespace {

using compiler::image::Operation;
using compiler::image::Shape;

template <class T>
T laneValue(const LaneSlot& slot, uint32_t lane) {
  T value;
  std::memcpy(&value, slot.bytes + lane * sizeof(T), sizeof(T));
  return value;
}

// A copy, since the program may rewrite a descriptor while it is in use.
template <class Descriptor>
Descriptor readDescriptor(const Dispatch& dispatch, uint64_t place) {
  static constexpr Descriptor kNull{};
  const void* bytes = findDescriptor(dispatch, place, sizeof(Descriptor));
  if (bytes == nullptr) bytes = &kNull;
  return std::bit_cast<Descriptor>(*static_cast<const std::array<std::byte, sizeof(Descriptor)>*>(bytes));
}

// Lanes of a call that use the same descriptors.
class LaneGroup {
 public:
  // Those of `candidates` that agree with the first of them.
  LaneGroup(const Call& call, uint64_t candidates)
      : call_(call),
        operation_(Operation::of(call.what)),
        viewPlace_(laneValue<uint64_t>(call.arguments[compiler::image::kViewArgument], std::countr_zero(candidates))),
        samplerPlace_(laneValue<uint64_t>(call.arguments[compiler::image::kSamplerArgument], std::countr_zero(candidates))),
        lanes_(candidates & agreeingLanes()),
        parameters_{readDescriptor<compiler::image::ViewDescriptor>(call.dispatch, viewPlace_),
                    readDescriptor<compiler::image::SamplerDescriptor>(call.dispatch, samplerPlace_), nullptr,
                    parameters_.view.levelStartBlocks.data(), &missedLanes_} {}

  uint64_t lanes() const { return lanes_; }

  // Throws if a routine cannot be compiled, which is no fault of the shader's.
  void run() {
    if (!access()) giveZeros();
  }

 private:
  uint64_t agreeingLanes() const {
    uint64_t agreeing = 0;
    for (uint32_t lane = 0; lane < call_.lanes; ++lane) {
      const uint64_t difference = (laneValue<uint64_t>(call_.arguments[compiler::image::kViewArgument], lane) ^ viewPlace_) |
                                  (laneValue<uint64_t>(call_.arguments[compiler::image::kSamplerArgument], lane) ^ samplerPlace_);
      agreeing |= uint64_t{difference == 0} << lane;
    }
    return agreeing;
  }

  // False if the descriptors do not let it happen.
  bool access() {
    const compiler::image::ViewDescriptor& view = parameters_.view;
    if (viewPlace_ == compiler::image::kBadDescriptorIndex || samplerPlace_ == compiler::image::kBadDescriptorIndex) {
      return refuse("the index is outside the array of descriptors", ShaderFault::Cause::Index);
    }
    if (view.state.shape == Shape::Null) {
      const bool defined = call_.options.robustness.nullDescriptors && !isViewMissing();
      return !defined && refuse("the descriptor is null, or was never written");
    }
    if (operation_.kind == Operation::Kind::Query) return true;

    ImageUse& use = call_.dispatch.imageUses[Operation::siteOf(call_.what)];
    const compiler::ImageStates states{view.state, parameters_.sampler.state};
    if (use.routine == nullptr || use.states != states) {
      const compiler::image::Variant variant{operation_, states, call_.options.cpu, static_cast<uint8_t>(call_.lanes)};
      const Routine* routine = call_.dispatch.imageRoutines->find(variant);
      if (routine == nullptr) return refuse(compiler::image::objection(variant));
      use.states = states;
      use.routine = routine;
    }
    parameters_.texels = call_.dispatch.addressSpace->translate(memory::DeviceAddress{view.address}, view.sizeBytes);
    if (parameters_.texels == nullptr && view.sizeBytes != 0)
      return refuse("the descriptor's texels are not in live memory");

    use.routine->run(&parameters_, call_.arguments, call_.results, lanes_);
    if (missedLanes_ == 0) {
      ++use.calls;
    } else if (const uint64_t missed = call_.withoutHelpers(missedLanes_); missed != 0 && !missesAreDefined()) {
      report(ShaderFault::Cause::Image, missed, describeMiss(std::countr_zero(missed)));
    }
    return true;
  }

  bool isViewMissing() const {
    return findDescriptor(call_.dispatch, viewPlace_, sizeof(compiler::image::ViewDescriptor)) == nullptr;
  }

  // A store outside an image has no effect on any device ("Texel Output Validation Operations"), and programs that
  // round their dispatches up rely on that.
  bool missesAreDefined() const {
    const Robustness& robustness = call_.options.robustness;
    if (operation_.shape == Shape::Buffer) return robustness.buffers;
    return robustness.images || operation_.kind == Operation::Kind::Write;
  }

  bool refuse(std::string_view detail, ShaderFault::Cause cause = ShaderFault::Cause::Image) const {
    report(cause, lanes_, detail);
    return false;
  }

  void report(ShaderFault::Cause cause, uint64_t lanes, std::string_view detail) const {
    lanes = call_.withoutHelpers(lanes);
    if (!call_.options.checks.bounds || lanes == 0) return;
    const compiler::image::Format* format = scoria::image::findFormat(parameters_.view.state.format);
    ShaderFault fault{.cause = cause,
                      .location = call_.location,
                      .invocation = call_.invocation(std::countr_zero(lanes)),
                      .count = static_cast<uint32_t>(std::popcount(lanes)),
                      .access = operation_.kind == Operation::Kind::Write    ? AccessKind::Store
                                : operation_.kind == Operation::Kind::Atomic ? AccessKind::Atomic
                                                                             : AccessKind::Load,
                      .sizeBytes = format != nullptr ? format->blockBytes : 0U,
                      .base = memory::DeviceAddress{parameters_.view.address},
                      .rangeBytes = parameters_.view.sizeBytes,
                      .detail = detail};
    if (cause == ShaderFault::Cause::Image && isViewMissing()) {
      blameMissingDescriptor(call_.dispatch, viewPlace_, sizeof(compiler::image::ViewDescriptor), fault);
    }
    call_.dispatch.observer->onFault(fault);
  }

  // The arguments come in the order of forEachOperand.
  std::string describeMiss(uint32_t lane) const {
    const compiler::image::ViewDescriptor& view = parameters_.view;
    const LaneSlot* position = call_.arguments + compiler::image::kFirstOperandArgument;
    const LaneSlot* next = position + operation_.dimensions();
    const auto take = [&](bool present) { return present ? laneValue<int32_t>(*next++, lane) : 0; };
    const int32_t layer = take(operation_.isArrayed);
    const int32_t level = take(operation_.lod == Operation::Lod::Explicit);
    const int32_t sample = take(operation_.isMultisampled);
    const auto beyond = [](const std::string& what, int32_t index, uint32_t count) {
      return what + " " + std::to_string(index) + " is outside a view of " + std::to_string(count) + " " + what +
             (count == 1 ? "" : "s");
    };
    if (static_cast<uint32_t>(level) >= view.levelCount) return beyond("level", level, view.levelCount);
    if (static_cast<uint32_t>(layer) >= view.extent[2]) return beyond("layer", layer, view.extent[2]);
    if (static_cast<uint32_t>(sample) >= view.sampleCount) return beyond("sample", sample, view.sampleCount);

    const auto side = [&](uint32_t axis) {
      return level == 0 ? view.extent[axis] : std::max(view.extent[axis] >> level % 32, 1U);
    };
    if (operation_.dimensions() == 1) return beyond("texel", laneValue<int32_t>(*position, lane), side(0));
    std::string texel;
    std::string size;
    for (uint32_t axis = 0; axis < operation_.dimensions(); ++axis) {
      texel += (axis == 0 ? "" : ", ") + std::to_string(laneValue<int32_t>(position[axis], lane));
      size += (axis == 0 ? "" : "x") + std::to_string(side(axis));
    }
    return "texel (" + texel + ") is outside " + (level == 0 ? "a view" : "a level") + " of " + size + " texels";
  }

  void giveZeros() const {
    const size_t sizeBytes = ir::byteSize(operation_.type);
    for (uint32_t result = 0; result < operation_.resultCount(); ++result) {
      for (uint64_t rest = lanes_; rest != 0; rest &= rest - 1) {
        std::memset(call_.results[result].bytes + std::countr_zero(rest) * sizeBytes, 0, sizeBytes);
      }
    }
  }

  const Call& call_;
  Operation operation_;
  uint64_t viewPlace_;
  uint64_t samplerPlace_;
  uint64_t lanes_;
  uint64_t missedLanes_ = 0;
  compiler::image::Parameters parameters_;
};

}  // namespace

void accessImage(const Call& call) {
  for (uint64_t rest = call.laneMask; rest != 0;) {
    LaneGroup group(call, rest);
    group.run();
    rest &= ~group.lanes();
  }
}

}  // namespace scoria::runtime
