#include "checks/checkers.hpp"

#include "checks/race/detector.hpp"
#include "checks/race/order_hooks.hpp"
#include "checks/unset_reads.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::checks {
namespace {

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

void checkOrder(const LaneAccesses& accesses, uint64_t lanes) {
  accesses.frame.dispatch->races->check(accesses, lanes);
}

void enterStage(const Dispatch& dispatch, Stage stage, const compiler::Kernel& kernel) {
  dispatch.races->enterStage(stage, kernel);
}

runtime::Checkers makeCheckers(CpuLevel cpu) {
  Hooks hooks{beginWorkgroup, openBarrier, passFence, checkValue};
  addOrderHooks(hooks, cpu);
  return {hooks, checkOrder, checkUnsetReads, enterStage};
}

}  // namespace

const runtime::Checkers& checkersFor(CpuLevel cpu) {
  static const std::array kCheckers{makeCheckers(CpuLevel::V2), makeCheckers(CpuLevel::V3)};
  return kCheckers[host::resolve(cpu) == CpuLevel::V2 ? 0 : 1];
}

}  // namespace scoria::checks
