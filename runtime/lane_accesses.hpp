// What the checkers are told about one instruction's accesses, for a vector of invocations.
#pragma once

#include <bit>
#include <cstdint>

#include "runtime/services.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

// A number for each lane: from a list if there is one, or else from a series.
struct LaneNumbers {
  uint64_t first = 0;
  int64_t stride = 0;
  const uint64_t* list = nullptr;

  uint64_t operator[](uint32_t lane) const { return list ? list[lane] : first + lane * static_cast<uint64_t>(stride); }
};

// The accesses are inside their windows.
struct LaneAccesses {
  Frame& frame;
  const Site& site;
  uint32_t siteNumber;
  uint64_t laneMask;        // not zero
  LaneNumbers hosts;        // the addresses
  LaneNumbers hostOffsets;  // a host address less this is a device address, or an offset in shared memory
  const LaneSlot* data;     // a slot for each component: what a store will write, or what an atomic has read

  bool isShared() const { return site.window == ir::Op::SharedWindow; }
  uint32_t componentBytes() const { return ir::byteSize(site.type); }
  uint32_t sizeBytes() const { return componentBytes() * site.components; }

  ShaderFault fault(ShaderFault::Cause cause, uint32_t lane) const {
    ShaderFault made = Request{frame, &site}.fault(cause, lane);
    made.access = site.accessKind();
    made.sizeBytes = sizeBytes();
    if (!isShared()) made.base = made.address = memory::DeviceAddress{hosts[lane] - hostOffsets[lane]};
    return made;
  }
};

// From the arguments of a hook.
inline LaneAccesses accessesOf(Frame& frame, uint32_t siteNumber, uint64_t laneMask, uint64_t host,
                               uint64_t hostOffset) {
  const Site& site = frame.session->kernel.sites[siteNumber];
  const auto listIf = [&](bool present, uint32_t slot) {
    return present ? reinterpret_cast<const uint64_t*>(frame.slots[slot].bytes) : nullptr;
  };
  return {.frame = frame,
          .site = site,
          .siteNumber = siteNumber,
          .laneMask = laneMask,
          .hosts = {host, site.laneStrideBytes, listIf(site.indexType != ir::Type::Void, kIndexSlot)},
          .hostOffsets = {hostOffset, 0, listIf(site.baseInSlot, kBaseSlot)},
          .data = &frame.slots[kDataSlot]};
}

template <class Visit>
void forEachLane(uint64_t laneMask, Visit visit) {
  for (; laneMask != 0; laneMask &= laneMask - 1) visit(static_cast<uint32_t>(std::countr_zero(laneMask)));
}

}  // namespace scoria::runtime
