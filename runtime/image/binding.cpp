// The runtime's half of an image instruction: finds and checks its descriptors, and reports its faults.
#include <algorithm>
#include <bit>
#include <cstring>
#include <string>

#include "compiler/image/texels/view.hpp"
#include "memory/address_space.hpp"
#include "runtime/code/routines.hpp"
#include "runtime/descriptor_mismatch.hpp"
#include "runtime/image/binding.hpp"
#include "runtime/image/divided_texels.hpp"
#include "runtime/lanes.hpp"
#include "runtime/missing_descriptor.hpp"
#include "runtime/services.hpp"
#include "runtime/workspace.hpp"

namespace scoria::runtime {
namespace {

using compiler::image::Operation;
using image::Shape;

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

// The routine for descriptors that do not let the instruction happen.
void giveZeros(Frame* frame, const void* /*parameters*/, uint64_t /*laneMask*/) {
  std::fill_n(&frame->slots[kResultSlot], compiler::image::kBlockResult + 1, LaneSlot{});
}

class ImageRequest {
 public:
  explicit ImageRequest(const Request& request)
      : request_(request),
        dispatch_(*request.frame.dispatch),
        session_(*request.frame.session),
        operation_(Operation::of(session_.kernel.calls[request.site->index])),
        viewPlace_(request.base),
        samplerPlace_(request.offsetBytes),
        binding_(*std::bit_cast<ImageBinding*>(request.rangeBytes)) {}

  // A binding that was refused keeps no tag, so that each use of it is reported. Throws if a routine cannot be
  // compiled, which is no fault of the shader's.
  void bind() {
    if (binding_.routine == nullptr) session_.workspace.filledBindings.push_back({&binding_, request_.site->index});
    binding_.viewTag = 0;
    binding_.routine = giveZeros;
    binding_.view = readDescriptor<image::ViewDescriptor>(dispatch_, viewPlace_);
    binding_.view.sizeBytes &= kDescriptorSizeMask;
    binding_.sampler = readDescriptor<image::SamplerDescriptor>(dispatch_, samplerPlace_);
    if (!findRoutine()) return;
    binding_.viewTag = ImageBinding::tagOf(viewPlace_);
    binding_.samplerPlace = samplerPlace_;
  }

  void reportMiss() const {
    const uint64_t lanes = reportedLanes();
    if (lanes == 0) return;
    const Lanes places = Lanes::of(request_.frame);
    const uint32_t first = places.first(lanes);
    if (countIfRepeated(places.invocation(first).workgroup, lanes)) return;
    const char* excuse = operation_.shape == Shape::Buffer ? "; only robustBufferAccess makes this legal"
                                                           : "; only robustImageAccess makes this legal";
    report(ShaderFault::Cause::Image,
           describeMiss(first) + (operation_.missesAreDefined(session_.options.robustness) ? excuse : ""));
  }

 private:
  bool countIfRepeated(const std::array<uint32_t, 3>& workgroup, uint64_t lanes) const {
    constexpr size_t kMostRemembered = 64;

    std::vector<RepeatedMiss>& misses = session_.misses;
    const auto known = std::ranges::find_if(misses, [&](const RepeatedMiss& miss) {
      return miss.location == request_.location() && miss.viewAddress == binding_.view.address;
    });
    if (known == misses.end()) {
      if (misses.size() < kMostRemembered) misses.push_back({request_.location(), binding_.view.address, workgroup});
      return false;
    }
    const std::array earliest = known->reportedWorkgroup;
    if (!std::lexicographical_compare(earliest.rbegin(), earliest.rend(), workgroup.rbegin(), workgroup.rend()))
      return false;
    if (known->later) {
      if (known->later->count > UINT32_MAX - kMaxLanes) return false;
      known->later->count += std::popcount(lanes);
    } else {
      known->later = faultOf(ShaderFault::Cause::Image, lanes);
    }
    return true;
  }

  bool findRoutine() {
    const image::ViewDescriptor& view = binding_.view;
    if (viewPlace_ == compiler::image::kBadDescriptorIndex || samplerPlace_ == compiler::image::kBadDescriptorIndex) {
      return refuse("the index is outside the array of descriptors", ShaderFault::Cause::Index);
    }
    if (session_.options.checks.bounds && !checkDeclaration()) return false;
    if (view.state.shape == Shape::Null) return acceptNull();
    if (operation_.kind == Operation::Kind::Query) return true;
    if (operation_.usesSampler() && binding_.sampler.state.written == 0) return refuseSampler();

    compiler::image::Variant variant = variantFor(operation_, binding_, session_.kernel.layout.lanes);
    variant.checksUnset = session_.options.checks.uninit && operation_.readsImage();
    variant.namesBlock = session_.options.checks.race && operation_.touchesTexels();
    const Routine routine = session_.routines.forImage(variant, session_.waitedNs);
    if (routine == nullptr) return refuse(objection(variant), ShaderFault::Cause::Mismatch);
    if (hasDividedTexels(*dispatch_.addressSpace, view)) {
      binding_.site = static_cast<uint32_t>(request_.site - session_.kernel.sites.data());
      binding_.inner = routine;
      binding_.routine = accessDividedTexels;
      return dispatch_.uses.marks == nullptr || noteUses();
    }
    std::byte* texels = dispatch_.addressSpace->translate(memory::DeviceAddress{view.address}, view.sizeBytes);
    if (texels == nullptr && view.sizeBytes != 0) return refuse("the descriptor's texels are not in live memory");
    setTexels(binding_, texels, request_.frame.discard);
    binding_.routine = routine;
    return texels == nullptr || dispatch_.uses.marks == nullptr || noteUses();
  }

  // For the `lifetime` check. A descriptor that outlives its view or sampler still works.
  bool noteUses() const {
    if (reportedLanes() == 0) return false;  // the binding's next user may be more than a helper
    const Uses& uses = dispatch_.uses;
    uses.note(memory::DeviceAddress{binding_.view.address});
    const bool hasView = uses.noteSerial(binding_.view.serial);
    if (hasView && (!operation_.usesSampler() || uses.noteSerial(binding_.sampler.serial))) return true;
    ShaderFault fault = faultOf(ShaderFault::Cause::Stale, reportedLanes());
    fault.detail = hasView ? "the descriptor's sampler has been destroyed" : "the descriptor's view has been destroyed";
    dispatch_.observer->onFault(fault);
    return false;
  }

  // Reports a mismatch, and says whether the access may go ahead.
  bool checkDeclaration() const {
    const auto declaration = compiler::image::Declaration::of(session_.kernel.calls[request_.site->index]);
    std::optional<TypeMismatch> wrong = findTypeMismatch(dispatch_, viewPlace_, declaration.type);
    if (!wrong && operation_.usesSampler() && binding_.sampler.state.written == 0)
      wrong = findTypeMismatch(dispatch_, samplerPlace_, DescriptorType::Sampler);
    // An instruction knows only the image of a combined image sampler, whose two halves were diverted together.
    if (wrong && wrong->declared == DescriptorType::SampledImage &&
        (samplerPlace_ == viewPlace_ || wrong->given == wrong->declared))
      wrong->declared = DescriptorType::CombinedImageSampler;
    if (wrong) return refuse(wrong->phrase(), ShaderFault::Cause::Mismatch);
    const std::string phrase = binding_.view.state.shape == Shape::Null ? "" : viewMismatch(declaration, binding_.view);
    if (phrase.empty()) return true;
    report(ShaderFault::Cause::Mismatch, phrase);
    return differsOnlyInChannels(declaration, binding_.view);
  }

  bool acceptNull() const {
    if (!session_.options.robustness.nullDescriptors || isViewMissing())
      return refuse("the descriptor is null, or was never written");
    if (!session_.options.checks.robust) return true;
    report(ShaderFault::Cause::Image, "the descriptor is null; only nullDescriptor makes this legal");
    return false;
  }

  bool isViewMissing() const { return findDescriptor(dispatch_, viewPlace_, sizeof(image::ViewDescriptor)) == nullptr; }

  uint64_t reportedLanes() const { return request_.laneMask & ~request_.frame.helperLanes; }

  bool refuse(std::string_view detail, ShaderFault::Cause cause = ShaderFault::Cause::Image) const {
    if (session_.options.checks.bounds) report(cause, detail);
    return false;
  }

  bool refuseSampler() const {
    if (session_.options.checks.bounds)
      report(ShaderFault::Cause::Image, "the sampler's descriptor was never written", true);
    return false;
  }

  ShaderFault faultOf(ShaderFault::Cause cause, uint64_t lanes) const {
    const image::Format* format = image::findFormat(binding_.view.state.format);
    ShaderFault fault = request_.fault(cause, Lanes::of(request_.frame).first(lanes));
    fault.count = static_cast<uint32_t>(std::popcount(lanes));
    fault.access = operation_.kind == Operation::Kind::Write    ? AccessKind::Store
                   : operation_.kind == Operation::Kind::Atomic ? AccessKind::Atomic
                                                                : AccessKind::Load;
    fault.sizeBytes = format != nullptr ? format->blockBytes : 0U;
    fault.base = memory::DeviceAddress{binding_.view.address};
    fault.rangeBytes = binding_.view.sizeBytes;
    return fault;
  }

  void report(ShaderFault::Cause cause, std::string_view detail, bool blamesSampler = false) const {
    const uint64_t lanes = reportedLanes();
    if (lanes == 0) return;
    ShaderFault fault = faultOf(cause, lanes);
    fault.detail = detail;

    if (blamesSampler) {
      fault.base = {};  // the image is sound, and its address would make this an overrun of it
      if (findDescriptor(dispatch_, samplerPlace_, sizeof(image::SamplerDescriptor)) == nullptr) {
        blameMissingDescriptor(dispatch_, samplerPlace_, sizeof(image::SamplerDescriptor), fault);
      }
    } else if (cause == ShaderFault::Cause::Image && isViewMissing()) {
      blameMissingDescriptor(dispatch_, viewPlace_, sizeof(image::ViewDescriptor), fault);
    }
    dispatch_.observer->onFault(fault);
  }

  // The arguments come in the order of forEachOperand.
  std::string describeMiss(uint32_t lane) const {
    const image::ViewDescriptor& view = binding_.view;
    const LaneSlot* position = &request_.frame.slots[kArgumentSlot];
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

  const Request& request_;
  const Dispatch& dispatch_;
  Session& session_;
  Operation operation_;
  uint64_t viewPlace_;
  uint64_t samplerPlace_;
  ImageBinding& binding_;
};

}  // namespace

compiler::image::Variant variantFor(const Operation& operation, const ImageBinding& binding, uint32_t lanes) {
  return {operation, binding.view.state, binding.sampler.state, static_cast<uint8_t>(lanes),
          binding.view.sizeBytes >= compiler::image::kHugeViewBytes};
}

// A routine loads at most the reach of a block or a pair at a block that is not beyond its limit, so whatever the
// descriptor says of its extent and levels, it stays within `sizeBytes`.
void setTexels(ImageBinding& binding, std::byte* texels, std::span<std::byte, 64> spare) {
  const image::Format& format = *image::findFormat(binding.view.state.format);
  const bool isBuffer = binding.view.state.shape == Shape::Buffer;
  const uint32_t blockReach = isBuffer ? format.blockBytes : compiler::image::blockReachBytes(format);
  const uint32_t pairReach = isBuffer ? format.blockBytes : compiler::image::pairReachBytes(format);
  const bool fits = binding.view.sizeBytes >= std::max(blockReach, pairReach);
  const auto lastFor = [&](uint32_t reachBytes) {
    return fits ? static_cast<uint32_t>(
                      std::min<uint64_t>((binding.view.sizeBytes - reachBytes) / format.blockBytes, INT32_MAX))
                : 0;
  };
  binding.texels = fits ? texels : spare.data();
  binding.lastBlock = lastFor(blockReach);
  binding.lastPair = lastFor(pairReach);
}

void bindImage(const Request& request) { ImageRequest(request).bind(); }

void reportImageMiss(const Request& request) { ImageRequest(request).reportMiss(); }

void reportCountedMisses(const Frame& frame) {
  for (const RepeatedMiss& miss : frame.session->misses) {
    if (miss.later) frame.dispatch->observer->onFault(*miss.later);
  }
}

}  // namespace scoria::runtime
