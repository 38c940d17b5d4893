#include "compiler/checkers/hooks.hpp"

#include "compiler/checkers/race/detector.hpp"
#include "compiler/checkers/uninit/unset_reads.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::compiler::checkers {
namespace {

using runtime::Frame;

// Exceptions cannot pass through compiled code.
template <class Body>
void keepingFailure(Frame& frame, Body body) noexcept {
  try {
    body();
  } catch (...) {
    frame.session->failure = std::current_exception();
  }
}

LaneAccesses accessesOf(Frame& frame, uint32_t siteNumber, uint64_t laneMask, uint64_t host, uint64_t hostOffset) {
  const runtime::Site& site = frame.session->kernel.sites[siteNumber];
  const auto listIf = [&](bool present, uint32_t slot) {
    return present ? reinterpret_cast<const uint64_t*>(frame.slots[slot].bytes) : nullptr;
  };
  return {.frame = frame,
          .site = site,
          .siteNumber = siteNumber,
          .laneMask = laneMask,
          .hosts = {host, site.laneStrideBytes, listIf(site.indexType != ir::Type::Void, runtime::kIndexSlot)},
          .hostOffsets = {hostOffset, 0, listIf(site.baseInSlot, runtime::kBaseSlot)},
          .data = &frame.slots[runtime::kDataSlot]};
}

void beginWorkgroup(Frame* frame, uint32_t /*site*/, uint64_t /*lanes*/, uint64_t shared, uint64_t bytes) noexcept {
  memory::fillUnset({std::bit_cast<std::byte*>(shared), bytes});
  if (RaceDetector* races = frame->dispatch->races) {
    keepingFailure(*frame, [&] { races->timeline().beginWorkgroup(frame->session->kernel); });
  }
}

void openBarrier(Frame* frame, uint32_t site, uint64_t /*lanes*/, uint64_t /*host*/, uint64_t /*offset*/) noexcept {
  frame->dispatch->races->timeline().openBarrier(frame->session->kernel.sites[site].location);
}

void passFence(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t /*host*/, uint64_t /*offset*/) noexcept {
  keepingFailure(*frame, [&] {
    frame->dispatch->races->timeline().passFence(frame->session->kernel.sites[site].access, frame->firstLocalIndex,
                                                 laneMask);
  });
}

[[gnu::flatten]] void checkOrder(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host,
                                 uint64_t hostOffset) noexcept {
  keepingFailure(*frame, [&] { frame->dispatch->races->check(accessesOf(*frame, site, laneMask, host, hostOffset)); });
}

// The same, compiled for wider vectors.
[[gnu::flatten, gnu::target("avx2,bmi,bmi2,lzcnt,popcnt")]] void checkOrderV3(Frame* frame, uint32_t site,
                                                                              uint64_t laneMask, uint64_t host,
                                                                              uint64_t hostOffset) noexcept {
  checkOrder(frame, site, laneMask, host, hostOffset);
}

[[gnu::flatten, gnu::target("avx512f,avx512bw,avx512dq,avx512vl,bmi,bmi2,lzcnt,popcnt")]] void checkOrderV4(
    Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host, uint64_t hostOffset) noexcept {
  checkOrder(frame, site, laneMask, host, hostOffset);
}

void checkValue(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host, uint64_t hostOffset) noexcept {
  checkUnsetReads(accessesOf(*frame, site, laneMask, host, hostOffset));
}

}  // namespace

Hooks hooksFor(CpuLevel cpu) {
  const HookFunction order = cpu == CpuLevel::V4 ? checkOrderV4 : cpu == CpuLevel::V3 ? checkOrderV3 : checkOrder;
  return {beginWorkgroup, openBarrier, passFence, order, checkValue};
}

}  // namespace scoria::compiler::checkers
