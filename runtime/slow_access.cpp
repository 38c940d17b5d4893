// Accesses that failed their fast check, made lane by lane against the full rule. Most are faults, but not all: an
// address may lie in another buffer than its base pointer, and the fast check also covers inactive lanes.
#include <cmath>
#include <cstring>
#include <forward_list>
#include <optional>
#include <utility>

#include "compiler/ir/evaluate.hpp"
#include "memory/address_space.hpp"
#include "runtime/bad_index.hpp"
#include "runtime/checkers.hpp"
#include "runtime/descriptor_mismatch.hpp"
#include "runtime/divided_access.hpp"
#include "runtime/missing_descriptor.hpp"
#include "runtime/services.hpp"

namespace scoria::runtime {
namespace {

using ir::AtomicOp;
using ir::Op;
using Cause = ShaderFault::Cause;
using memory::DeviceAddress;

uint64_t laneOf(const LaneSlot& slot, ir::Type type, uint32_t lane) {
  uint64_t bits = 0;
  std::memcpy(&bits, &slot.bytes[size_t{lane} * ir::byteSize(type)], ir::byteSize(type));
  return bits;
}

uint64_t updated(AtomicOp op, ir::Type type, uint64_t old, uint64_t value, uint64_t comparator) {
  if (op == AtomicOp::Store || op == AtomicOp::Exchange) return value;
  if (op == AtomicOp::CompareExchange) return old == comparator ? value : old;
  if ((op == AtomicOp::FMin || op == AtomicOp::FMax) && std::isnan(ir::floatValue(type, value))) return old;
  return ir::evaluate(ir::operationOf(op), type, type, std::array{old, value}).value_or(old);
}

template <class Bits>
uint64_t applyAtomic(std::byte* host, AtomicOp op, ir::Type type, uint64_t value, uint64_t comparator) {
  auto* const target = reinterpret_cast<Bits*>(host);
  Bits old = __atomic_load_n(target, __ATOMIC_ACQUIRE);
  while (op != AtomicOp::Load &&
         !__atomic_compare_exchange_n(target, &old, static_cast<Bits>(updated(op, type, old, value, comparator)), true,
                                      __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) {
  }
  return old;
}

// One site's access, for all lanes.
class SlowAccess {
 public:
  SlowAccess(const Request& request, uint32_t dataSlot)
      : request_(request),
        site_(*request.site),
        frame_(request.frame),
        options_(frame_.session->options),
        lanes_(frame_.session->kernel.layout.lanes),
        data_(&frame_.slots[dataSlot]),
        componentBytes_(ir::byteSize(site_.type)),
        bytes_(componentBytes_ * site_.components),
        divided_(*frame_.dispatch->addressSpace, site_.accessKind()) {}

  void make() {
    if (makeRowInPages()) return;
    const uint64_t reported = request_.laneMask & ~frame_.helperLanes;
    const uint64_t lanes = !site_.uniform
                               ? request_.laneMask
                               : uint64_t{1} << Lanes::of(frame_).first(reported != 0 ? reported : request_.laneMask);
    for (uint64_t rest = lanes; rest != 0; rest &= rest - 1) makeLane(laneAt(std::countr_zero(rest)));
    for (ShaderFault& fault : faults_) {
      if (site_.uniform) fault.count = static_cast<uint32_t>(std::popcount(reported));
      frame_.dispatch->observer->onFault(fault);
    }
  }

  ShaderFault misalignment() { return describe(Cause::Misaligned, laneAt(request_.firstLane())); }

 private:
  struct Lane {
    uint32_t number;
    uint64_t base;
    uint64_t offsetBytes;
    uint64_t rangeBytes;
    bool valid;
    std::optional<uint64_t> missingDescriptor;  // its place
    uint64_t suspect = 0;                       // of a fault in a divided resource
    std::optional<TypeMismatch> mismatch;

    DeviceAddress address() const { return DeviceAddress{base + offsetBytes}; }
  };

  Lane laneAt(uint32_t number) const {
    const auto& slots = frame_.slots;
    Lane lane{number, request_.base + number * static_cast<uint64_t>(site_.baseStrideBytes),
              request_.offsetBytes + site_.constantBytes + number * static_cast<uint64_t>(site_.laneStrideBytes),
              request_.rangeBytes, !site_.validInSlot || laneOf(slots[kValidSlot], ir::Type::Bool, number) != 0};
    if (findBadIndex(frame_, site_, number)) lane.valid = false;
    if (site_.baseInSlot) lane.base = laneOf(slots[kBaseSlot], ir::Type::I64, number);
    if (site_.rangeInSlot) lane.rangeBytes = laneOf(slots[kRangeSlot], ir::Type::I64, number);
    if (site_.indexType != ir::Type::Void) {
      const int64_t index = ir::signExtend(laneOf(slots[kIndexSlot], site_.indexType, number), site_.indexType);
      lane.offsetBytes += static_cast<uint64_t>(index) * static_cast<uint64_t>(site_.indexScaleBytes);
    }
    if (site_.window == Op::BufferWindow && (lane.base & kNullDescriptorBit) != 0 && lane.rangeBytes == 0) {
      const uint64_t place = std::exchange(lane.base, 0) & ~kNullDescriptorBit;
      if (!findDescriptor(*frame_.dispatch, place, sizeof(BufferDescriptor))) lane.missingDescriptor = place;
      lane.mismatch =
          findTypeMismatch(*frame_.dispatch, place,
                           site_.access.readOnly ? DescriptorType::UniformBuffer : DescriptorType::StorageBuffer);
    }
    return lane;
  }

  bool isInBuffer() const { return site_.window == Op::PointerWindow || site_.window == Op::BufferWindow; }

  static bool isInRange(const Lane& lane, uint64_t bytes) {
    return lane.offsetBytes < lane.rangeBytes && bytes <= lane.rangeBytes - lane.offsetBytes;
  }

  // The first `bytes` of the lane's access, if they may be accessed.
  std::byte* locate(const Lane& lane, uint64_t bytes) const {
    if (!lane.valid || (site_.window != Op::PointerWindow && !isInRange(lane, bytes))) return nullptr;
    if (isInBuffer()) return frame_.dispatch->addressSpace->translate(lane.address(), bytes);
    auto* const start = std::bit_cast<std::byte*>(lane.base);
    if (site_.window != Op::PrivateWindow) return start + lane.offsetBytes;
    return start + lane.offsetBytes * lanes_ + size_t{lane.number} * componentBytes_;
  }

  // Compiled code knows only the run of pages that its base is in, so this is the usual access to a sparse buffer:
  // evenly spaced lanes that are all in one other run. Says whether it was such, with nothing to report or to show a
  // checker.
  bool makeRowInPages() const {
    const auto stride = static_cast<uint64_t>(site_.laneStrideBytes) + static_cast<uint64_t>(site_.baseStrideBytes);
    if (!isInBuffer() || site_.op == Op::Atomic || site_.uniform || stride > memory::kGranuleBytes ||
        site_.indexType != ir::Type::Void || site_.baseInSlot || site_.rangeInSlot || site_.validInSlot ||
        site_.arrayLengths[0] != 0 || options_.isWatched()) {
      return false;
    }
    const memory::AddressSpace& space = *frame_.dispatch->addressSpace;
    const Lane first = laneAt(std::countr_zero(request_.laneMask));
    const uint64_t spanBytes = (std::bit_width(request_.laneMask) - 1 - first.number) * stride + bytes_;
    const memory::Traits traits = space.traitsAt(first.address());
    if (!traits.isPaged || traits.hasRegions || space.traitsAt(DeviceAddress{first.base}).hasRegions ||
        (raw(first.address()) | stride) % std::max<uint64_t>(site_.access.alignment, componentBytes_) != 0 ||
        (site_.window == Op::BufferWindow && !isInRange(first, spanBytes))) {
      return false;
    }
    const memory::Stretch run = space.stretchAt(first.address());
    if (run.kind > memory::Stretch::Kind::Zeros || run.hostCopy || !run.holds(first.address(), spanBytes)) return false;
    const bool isResident = run.kind == memory::Stretch::Kind::Bytes;
    if ((request_.laneMask & ~frame_.helperLanes) != 0) frame_.dispatch->uses.note(first.address());
    const uint64_t all = ~uint64_t{0} >> (kMaxLanes - lanes_);
    if (isResident && request_.laneMask == all && site_.components == 1 && stride == bytes_) {
      std::byte* const host = run.hostAt(first.address());
      std::memcpy(site_.op == Op::Load ? data_->bytes : host, site_.op == Op::Load ? host : data_->bytes, spanBytes);
      return true;
    }
    forEachLane(request_.laneMask, [&](uint32_t lane) {
      std::byte* const host = isResident ? run.hostAt(first.address() + (lane - first.number) * stride) : nullptr;
      transfer({.number = lane}, host, site_.components);
    });
    return true;
  }

  // Gives the lane's bytes. If there are none to give, it may have dealt with the access itself.
  Reach reach(const Lane& lane) {
    const memory::AddressSpace& space = *frame_.dispatch->addressSpace;
    const bool isPointer = site_.window == Op::PointerWindow;
    if (!isInBuffer() || !lane.valid || !(isPointer || isInRange(lane, bytes_)) ||
        !(space.traitsAt(DeviceAddress{lane.base}).isDivided() || space.traitsAt(lane.address()).isDivided())) {
      return {.host = locate(lane, bytes_)};
    }
    const Reach found =
        divided_.reach(DeviceAddress{lane.base}, isPointer ? 0 : lane.rangeBytes, lane.address(), bytes_);
    if (found.cause && options_.checks.bounds) {
      Lane blamed = lane;
      blamed.suspect = raw(found.suspect);
      note(*found.cause, blamed);
    }
    return found;
  }

  void transferAcrossPages(const Lane& lane) const {
    if (site_.op == Op::Atomic) return transfer(lane, nullptr, 0);  // only a misaligned one can be
    std::vector<std::byte> bytes(bytes_);
    if (site_.op == Op::Load) divided_.load(lane.address(), bytes);
    transfer(lane, bytes.data(), site_.components);
    if (site_.op == Op::Store) divided_.store(lane.address(), bytes);
  }

  void makeLane(const Lane& lane) {
    const Reach found = reach(lane);
    if (found.outcome == Reach::Outcome::Dropped) return transfer(lane, nullptr, 0);
    if (found.outcome == Reach::Outcome::Split) return transferAcrossPages(lane);
    std::byte* host = found.host;
    uint32_t reachable = host ? site_.components : 0;
    if (host && site_.access.alignment > 1 && options_.checks.align &&
        raw(lane.address()) % site_.access.alignment != 0) {
      note(Cause::Misaligned, lane);
    } else if (!host && isReported(lane)) {
      note(causeFor(lane), lane);
    }
    if (!host && (isExcused(lane) || !options_.checks.bounds) && isInRange(lane, componentBytes_)) {
      // Robust access treats each component alone.
      reachable = static_cast<uint32_t>((lane.rangeBytes - lane.offsetBytes) / componentBytes_);
      host = locate(lane, uint64_t{reachable} * componentBytes_);
    }
    if (host && isInBuffer() && (frame_.helperLanes >> lane.number & 1) == 0)
      frame_.dispatch->uses.note(lane.address());
    if (!host || reachable != site_.components) return transfer(lane, host, reachable);

    const auto hostAddress = std::bit_cast<uint64_t>(host);
    const LaneAccesses accesses{
        .frame = frame_,
        .site = site_,
        .siteNumber = static_cast<uint32_t>(&site_ - frame_.session->kernel.sites.data()),
        .laneMask = site_.uniform ? request_.laneMask : uint64_t{1} << lane.number,
        .hosts = {hostAddress},
        .hostOffsets = {site_.window == Op::SharedWindow ? lane.base : hostAddress - raw(lane.address())},
        .data = data_};
    const uint64_t watched = accesses.laneMask & ~frame_.helperLanes;
    if (site_.access.checksOrder && watched != 0) frame_.dispatch->checkers->checkOrder(accesses, watched);
    transfer(lane, host, reachable);
    if (site_.access.checkedComponents != 0) frame_.dispatch->checkers->checkValues(accesses);
  }

  void transfer(const Lane& lane, std::byte* host, uint32_t reachable) const {
    if (site_.op == Op::Atomic) return makeAtomic(lane, host);
    const size_t step = size_t{componentBytes_} * (site_.window == Op::PrivateWindow ? lanes_ : 1);
    for (uint32_t component = 0; component < site_.components; ++component) {
      std::byte* const slot = slotBytes(component, lane);
      if (host && component < reachable) {
        std::byte* const target = host + component * step;
        std::memcpy(site_.op == Op::Load ? slot : target, site_.op == Op::Load ? target : slot, componentBytes_);
      } else if (site_.op == Op::Load) {
        std::memset(slot, 0, componentBytes_);
      }
    }
  }

  std::byte* slotBytes(uint32_t component, const Lane& lane) const {
    return &data_[component].bytes[site_.uniform ? 0 : lane.number * componentBytes_];
  }

  void makeAtomic(const Lane& lane, std::byte* host) const {
    const auto apply = componentBytes_ == 8   ? applyAtomic<uint64_t>
                       : componentBytes_ == 4 ? applyAtomic<uint32_t>
                       : componentBytes_ == 2 ? applyAtomic<uint16_t>
                                              : applyAtomic<uint8_t>;
    const uint64_t old = host ? apply(host, site_.access.atomic, site_.type, laneOf(data_[0], site_.type, lane.number),
                                      laneOf(data_[1], site_.type, lane.number))
                              : 0;
    std::memcpy(slotBytes(0, lane), &old, componentBytes_);
  }

  // Only `strict` compares an index with the length of an array in a buffer. With a bad index into an array of
  // descriptors, there is no buffer.
  bool isPastArrayInBuffer(const Lane& lane) const {
    return site_.window == Op::BufferWindow && !lane.valid && lane.base != 0;
  }

  // Whether an enabled feature defines an access that cannot be made.
  bool isExcused(const Lane& lane) const {
    if (site_.access.isInShaderRecord) return false;
    if (site_.window != Op::BufferWindow || lane.missingDescriptor || lane.mismatch || isInRange(lane, bytes_))
      return false;
    return lane.base == 0 ? lane.valid && options_.robustness.nullDescriptors : options_.robustness.buffers;
  }

  bool isReported(const Lane& lane) const {
    if (isExcused(lane)) return options_.checks.robust;
    return site_.window != Op::HostWindow && (options_.checks.bounds || isPastArrayInBuffer(lane));
  }

  Cause causeFor(const Lane& lane) const {
    if (isPastArrayInBuffer(lane)) return Cause::Descriptor;
    if (lane.valid && lane.mismatch) return Cause::Mismatch;
    if (lane.valid && site_.window == Op::PointerWindow) return Cause::Pointer;
    return lane.valid && site_.window == Op::BufferWindow ? Cause::Descriptor : Cause::Index;
  }

  std::string detailOf(Cause cause, const Lane& lane) const {
    if (cause == Cause::Mismatch) return lane.mismatch->phrase();
    if (cause == Cause::Misaligned)
      return site_.access.alignsByScalar ? "a scalar must be aligned to its own size" : "";
    std::string detail;
    if (!lane.valid || cause == Cause::Index) {
      detail = badIndexPhrase(isPastArrayInBuffer(lane) ? Op::PointerWindow : site_.window,
                              findBadIndex(frame_, site_, lane.number));
    } else if (site_.access.isVertexFetch) {
      detail = lane.base == 0 ? "no vertex buffer is bound for this attribute"
                              : "while fetching this attribute from its vertex buffer";
    }
    if (!isExcused(lane)) return detail;
    return detail + (detail.empty() ? "only " : "; only ") +
           (lane.base == 0 ? "nullDescriptor" : "robustBufferAccess") + " makes this legal";
  }

  uint64_t blamedBase(const Lane& lane) const {
    if (lane.suspect != 0) return lane.suspect;
    return site_.originAsRange ? lane.rangeBytes : lane.base;
  }

  ShaderFault describe(Cause cause, const Lane& lane) {
    ShaderFault fault = request_.fault(cause, lane.number);
    fault.access = site_.accessKind();
    fault.sizeBytes = bytes_;
    fault.alignment = site_.access.alignment;
    if (std::string detail = detailOf(cause, lane); !detail.empty())
      fault.detail = details_.emplace_front(std::move(detail));
    if (cause != Cause::Index) {
      fault.base = DeviceAddress{blamedBase(lane)};
      fault.address = lane.address();
      fault.rangeBytes = cause == Cause::Descriptor ? lane.rangeBytes : 0;
    }
    if (site_.access.isInShaderRecord && cause == Cause::Descriptor) {
      fault.cause = Cause::Pointer;
      fault.detail = "outside the shader record, which is as long as its table's stride";
    }
    if (cause == Cause::Mismatch) fault.base = lane.mismatch->address;
    if (cause == Cause::Incoherent) fault.detail = divided_.unflushedPhrase();
    if (cause == Cause::Descriptor && lane.missingDescriptor) {
      blameMissingDescriptor(*frame_.dispatch, *lane.missingDescriptor, sizeof(BufferDescriptor), fault);
    }
    return fault;
  }

  // Lanes whose bases share a granule are reported together: the same buffer, or the same lack of one, is to blame.
  void note(Cause cause, const Lane& lane) {
    if ((frame_.helperLanes >> lane.number & 1) != 0) return;
    const unsigned shift = cause == Cause::Region || cause == Cause::FreedRegion ? 0 : memory::kGranuleShift;
    for (ShaderFault& fault : faults_) {
      if (fault.cause == cause &&
          (cause == Cause::Index || cause == Cause::Mismatch || (raw(fault.base) ^ blamedBase(lane)) >> shift == 0)) {
        const uint32_t count = fault.count + 1;
        if (options_.stage != Stage::Compute &&
            comesBefore(Lanes::of(frame_).invocation(lane.number), fault.invocation))
          fault = describe(cause, lane);
        fault.count = count;
        return;
      }
    }
    faults_.push_back(describe(cause, lane));
  }

  const Request& request_;
  const Site& site_;
  Frame& frame_;
  const Options& options_;
  uint32_t lanes_;
  LaneSlot* data_;
  uint32_t componentBytes_;
  uint32_t bytes_;
  DividedAccess divided_;
  std::vector<ShaderFault> faults_;
  std::forward_list<std::string> details_;  // of those
};

}  // namespace

void makeAccesses(const Request& request) {
  uint32_t dataSlot = kDataSlot;
  for (Request next = request; next.site <= request.site + request.site->followers; ++next.site) {
    SlowAccess(next, dataSlot).make();
    dataSlot += next.site->components;
  }
}

void reportMisalignment(const Request& request) {
  SlowAccess access(request, kDataSlot);
  ShaderFault fault = access.misalignment();
  fault.count = static_cast<uint32_t>(std::popcount(request.laneMask));
  request.frame.dispatch->observer->onFault(fault);
  Session& session = *request.frame.session;
  if (request.site->index >= session.kernel.layout.misalignmentCounters) return;  // there were none left for it
  session.misalignments.resize(session.kernel.layout.misalignmentCounters);
  fault.detail = {};  // the rest are only counted
  session.misalignments[request.site->index] = fault;
}

void reportCountedMisalignments(const Frame& frame) {
  for (size_t i = 0; i < frame.session->misalignments.size(); ++i) {
    ShaderFault fault = frame.session->misalignments[i];
    for (uint64_t rest = std::max<uint64_t>(frame.misalignments[i], 1) - 1; rest != 0; rest -= fault.count) {
      fault.count = static_cast<uint32_t>(std::min<uint64_t>(rest, UINT32_MAX));
      frame.dispatch->observer->onFault(fault);
    }
  }
}

}  // namespace scoria::runtime
