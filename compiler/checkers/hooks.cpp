#include "compiler/checkers/hooks.hpp"

#include "compiler/checkers/race/detector.hpp"
#include "compiler/checkers/race/order_hooks.hpp"
#include "compiler/checkers/uninit/unset_reads.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::compiler::checkers {
namespace {

using runtime::Frame;

void beginWorkgroup(Frame* frame, uint32_t /*site*/, uint64_t /*lanes*/, uint64_t shared, uint64_t bytes,
                    AccessForm /*form*/) noexcept {
  memory::fillUnset({std::bit_cast<std::byte*>(shared), bytes});
  if (RaceDetector* races = frame->dispatch->races) {
    keepingFailure(*frame, [&] { races->timeline().beginWorkgroup(frame->session->kernel); });
  }
}

void openBarrier(Frame* frame, uint32_t site, uint64_t /*lanes*/, uint64_t /*host*/, uint64_t /*offset*/,
                 AccessForm /*form*/) noexcept {
  frame->dispatch->races->timeline().openBarrier(frame->session->kernel.sites[site].location);
}

void passFence(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t /*host*/, uint64_t /*offset*/,
               AccessForm /*form*/) noexcept {
  keepingFailure(*frame, [&] {
    frame->dispatch->races->timeline().passFence(frame->session->kernel.sites[site].access, frame->firstLocalIndex,
                                                 laneMask);
  });
}

void checkValue(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t host, uint64_t hostOffset,
                AccessForm /*form*/) noexcept {
  checkUnsetReads(accessesOf(*frame, site, laneMask, host, hostOffset));
}

Hooks makeHooks(CpuLevel cpu) {
  Hooks hooks{beginWorkgroup, openBarrier, passFence, checkValue};
  addOrderHooks(hooks, cpu);
  return hooks;
}

}  // namespace

const Hooks& hooksFor(CpuLevel cpu) {
  static const std::array kHooks{makeHooks(CpuLevel::V2), makeHooks(CpuLevel::V3)};
  return kHooks[cpu == CpuLevel::V2 ? 0 : 1];
}

}  // namespace scoria::compiler::checkers
