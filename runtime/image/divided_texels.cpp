#include "runtime/image/divided_texels.hpp"

#include <array>
#include <cstring>

#include "runtime/divided_access.hpp"
#include "runtime/image/binding.hpp"
#include "runtime/lane_accesses.hpp"

namespace scoria::runtime {
namespace {

class DividedTexels {
 public:
  DividedTexels(Frame& frame, const ImageBinding& binding)
      : frame_(frame),
        binding_(binding),
        request_{frame, &frame.session->kernel.sites[binding.site]},
        operation_(Operation::of(frame.session->kernel.calls[request_.site->index])),
        texelBytes_(image::findFormat(binding.view.state.format)->blockBytes),
        access_(operation_.kind == Operation::Kind::Write    ? AccessKind::Store
                : operation_.kind == Operation::Kind::Atomic ? AccessKind::Atomic
                                                             : AccessKind::Load),
        divided_(*frame.dispatch->addressSpace, access_),
        positions_(frame.slots[kArgumentSlot]) {}

  void run(uint64_t laneMask) {
    access_ == AccessKind::Atomic ? runAtomics(laneMask) : runOnCopies(laneMask);
    frame_.slots[kArgumentSlot] = positions_;                        // the report of a miss reads them
    frame_.slots[kResultSlot + compiler::image::kBlockResult] = {};  // the routine has named blocks of the copies
  }

 private:
  using Operation = compiler::image::Operation;
  static constexpr uint32_t kLargestTexelBytes = 32;

  uint32_t positionOf(uint32_t lane) const {
    uint32_t position = 0;
    std::memcpy(&position, &positions_.bytes[lane * sizeof position], sizeof position);
    return position;
  }

  bool isInside(uint32_t lane) const {
    return positionOf(lane) < binding_.view.extent[0] && positionOf(lane) < binding_.view.sizeBytes / texelBytes_;
  }

  memory::DeviceAddress addressOf(uint32_t lane) const {
    return memory::DeviceAddress{binding_.view.address + uint64_t{positionOf(lane)} * texelBytes_};
  }

  std::span<std::byte> copyOf(uint32_t lane) { return std::span(copies_).subspan(lane * texelBytes_, texelBytes_); }

  // A lane that is outside the view stays outside the one that the routine is given.
  void redirect(uint32_t lane, uint32_t position) {
    if (!isInside(lane)) position = UINT32_MAX;
    std::memcpy(&frame_.slots[kArgumentSlot].bytes[lane * sizeof position], &position, sizeof position);
  }

  Reach reach(uint32_t lane) {
    if (!isInside(lane)) return {};
    const memory::DeviceAddress base{binding_.view.address};
    const Reach found = divided_.reach(base, binding_.view.sizeBytes, addressOf(lane), texelBytes_);
    if (!found.cause || !frame_.session->options.checks.bounds || (frame_.helperLanes >> lane & 1) != 0) return found;
    ShaderFault fault = request_.fault(*found.cause, lane);
    fault.access = access_;
    fault.sizeBytes = texelBytes_;
    fault.base = found.suspect;
    fault.address = addressOf(lane);
    if (fault.cause == ShaderFault::Cause::Incoherent) fault.detail = divided_.unflushedPhrase();
    frame_.dispatch->observer->onFault(fault);
    return found;
  }

  void callInner(std::byte* texels, uint32_t count, uint64_t laneMask) const {
    ImageBinding inner = binding_;
    inner.view.extent[0] = count;
    inner.view.sizeBytes = uint64_t{count} * texelBytes_;
    setTexels(inner, texels, frame_.discard);
    binding_.inner(&frame_, &inner, laneMask);
  }

  void runOnCopies(uint64_t laneMask) {
    uint64_t reached = 0;
    forEachLane(laneMask, [&](uint32_t lane) {
      redirect(lane, lane);
      const Reach::Outcome outcome = reach(lane).outcome;
      if (outcome == Reach::Outcome::Direct || outcome == Reach::Outcome::Split) reached |= uint64_t{1} << lane;
    });
    if (access_ == AccessKind::Load) {
      forEachLane(reached, [&](uint32_t lane) { divided_.load(addressOf(lane), copyOf(lane)); });
    }
    callInner(copies_.data(), kMaxLanes, laneMask);
    if (access_ == AccessKind::Store) {
      forEachLane(reached, [&](uint32_t lane) { divided_.store(addressOf(lane), copyOf(lane)); });
    }
  }

  // Each call of the routine gives results for all lanes, of which one counts.
  void runAtomics(uint64_t laneMask) {
    constexpr uint32_t kMissedSlot = kResultSlot + compiler::image::kMissedResult;
    LaneSlot results{};
    LaneSlot missed{};
    forEachLane(laneMask, [&](uint32_t lane) {
      const auto keep = [&](LaneSlot& kept, uint32_t slot, size_t sizeBytes) {
        std::memcpy(&kept.bytes[lane * sizeBytes], &frame_.slots[slot].bytes[lane * sizeBytes], sizeBytes);
      };
      redirect(lane, 0);
      std::byte* const host = reach(lane).host;
      std::ranges::fill(copyOf(0), std::byte{});
      callInner(host != nullptr ? host : copies_.data(), 1, uint64_t{1} << lane);
      keep(results, kResultSlot, ir::byteSize(operation_.type));
      keep(missed, kMissedSlot, sizeof(uint32_t));
    });
    frame_.slots[kResultSlot] = results;
    frame_.slots[kMissedSlot] = missed;
  }

  Frame& frame_;
  const ImageBinding& binding_;
  const Request request_;
  const Operation operation_;
  const uint32_t texelBytes_;
  const AccessKind access_;
  DividedAccess divided_;
  const LaneSlot positions_;
  alignas(64) std::array<std::byte, size_t{kMaxLanes + 1} * kLargestTexelBytes> copies_{};
};

}  // namespace

bool hasDividedTexels(const memory::AddressSpace& space, const image::ViewDescriptor& view) {
  const memory::DeviceAddress address{view.address};
  if (view.state.shape != image::Shape::Buffer || !space.traitsAt(address).isDivided()) return false;
  const memory::Stretch stretch = space.stretchAt(address);
  if (stretch.kind == memory::Stretch::Kind::Outside || view.sizeBytes > stretch.resourceEnd - view.address)
    return false;
  return stretch.kind != memory::Stretch::Kind::Bytes || !stretch.holds(address, view.sizeBytes) ||
         stretch.hostCopy != nullptr || space.liesInFreedRegion(address, view.sizeBytes);
}

void accessDividedTexels(Frame* frame, const void* binding, uint64_t laneMask) noexcept try {
  DividedTexels(*frame, *static_cast<const ImageBinding*>(binding)).run(laneMask);
} catch (...) {
  frame->session->failure = std::current_exception();
}

}  // namespace scoria::runtime
