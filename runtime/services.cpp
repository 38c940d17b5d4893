#include "runtime/services.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <span>

#include "runtime/call.hpp"
#include "runtime/debug/follower.hpp"
#include "runtime/divided_access.hpp"
#include "runtime/ray_pipeline/shader_stack.hpp"

// One entry for each width of vector register.
__asm__(R"(
  .macro scoria_move_registers saves, move, register, bytes, count, start
  .irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
  .if \n < \count
  .if \saves
  \move %\register\n, \start + \bytes * \n(%rsp)
  .else
  \move \start + \bytes * \n(%rsp), %\register\n
  .endif
  .endif
  .endr
  .endm
  .macro scoria_service_entry name, move, register, bytes, vectors, masks, leave_avx
  .pushsection .text
  .globl \name
  .hidden \name
  .type \name, @function
  .p2align 4
\name:
  .cfi_startproc
  push %rbp
  .cfi_def_cfa_offset 16
  .cfi_offset %rbp, -16
  mov %rsp, %rbp
  .cfi_def_cfa_register %rbp
  .irp saved, rax, rcx, rdx, rsi, rdi, r8, r9, r10
  push %\saved
  .endr
  sub $(64 + \bytes * \vectors), %rsp
  and $-64, %rsp
  scoria_move_registers 1, \move, \register, \bytes, \vectors, 64
  scoria_move_registers 1, kmovq, k, 8, \masks, 0
  \leave_avx
  call scoriaServe
  scoria_move_registers 0, kmovq, k, 8, \masks, 0
  scoria_move_registers 0, \move, \register, \bytes, \vectors, 64
  lea -64(%rbp), %rsp
  .irp saved, r10, r9, r8, rdi, rsi, rdx, rcx, rax, rbp
  pop %\saved
  .endr
  .cfi_def_cfa %rsp, 8
  ret
  .cfi_endproc
  .size \name, . - \name
  .popsection
  .endm
  scoria_service_entry scoriaServiceSse, movaps, xmm, 16, 16, 0, nop
  scoria_service_entry scoriaServiceAvx, vmovaps, ymm, 32, 16, 0, vzeroupper
  scoria_service_entry scoriaServiceAvx512, vmovaps, zmm, 64, 32, 8, vzeroupper
  .purgem scoria_move_registers
  .purgem scoria_service_entry
)");

extern "C" void scoriaServiceSse();
extern "C" void scoriaServiceAvx();
extern "C" void scoriaServiceAvx512();

namespace scoria::runtime {
namespace {

using Cause = ShaderFault::Cause;

template <class Number>
void answer(Frame& frame, Number number) {
  std::memcpy(frame.slots[kResultSlot].bytes, &number, sizeof number);
}

Call callOf(const Request& request, const ir::HostCall& what) {
  Frame& frame = request.frame;
  return {.what = what,
          .location = request.location(),
          .dispatch = *frame.dispatch,

          .laneMask = request.laneMask,
          .arguments = frame.slots.data(),

          .running = Lanes::of(frame)};
}

void reportLanes(const Request& request, Cause cause) {
  ShaderFault fault = request.fault(cause, request.firstLane());
  fault.count = static_cast<uint32_t>(std::popcount(request.laneMask));
  request.frame.dispatch->observer->onFault(fault);
}

// The barrier that some subgroups skipped is most likely the one under the most branches, and then the earliest.
// Opening that one alone lets its subgroups catch up with the others, so that one mistake gives one report.
void chooseBarrier(const Request& request) {
  Frame& frame = request.frame;
  const Kernel& kernel = frame.session->kernel;
  const auto waiting = std::span(frame.barriers).first(kernel.layout.subgroups);
  const uint32_t chosen = *std::ranges::max_element(
      waiting, {}, [&](uint32_t site) { return std::tuple(site != 0, kernel.sites[site].index, ~site); });
  answer(frame, chosen);
  if (!frame.session->options.checks.barrier) return;

  const auto& size = kernel.layout.workgroupSize;
  for (uint32_t subgroup = 0; subgroup < waiting.size(); ++subgroup) {
    if (waiting[subgroup] == chosen) continue;
    frame.firstLocalIndex = subgroup * kernel.layout.lanes;
    const uint32_t absent = std::min(kernel.layout.lanes, size[0] * size[1] * size[2] - frame.firstLocalIndex);
    reportLanes({frame, &kernel.sites[chosen], ~uint64_t{0} >> (64 - absent)}, Cause::BarrierDivergence);
  }
}

// The loop that is running when the stop comes may be an innocent one inside the endless one, or before it. So the
// workgroup gets a little longer, and the outermost loop that still repeats in the second half of that is to blame.
bool stopsAt(const Request& request) {
  constexpr std::chrono::milliseconds kOvertime{100};
  if (const RayCall* rays = Lanes::of(request.frame).rays; rays != nullptr && rays->stack->hasHalted()) return true;
  const auto now = std::chrono::steady_clock::now();
  std::optional<Overtime>& overtime = request.frame.session->overtime;
  if (!overtime) overtime = Overtime{now};
  if (now - overtime->start < kOvertime / 2) return false;
  const uint32_t depth = request.site->index + request.frame.loopsAroundCalls;
  if (!overtime->culprit || depth < overtime->culpritDepth) {
    overtime->culprit = request.fault(Cause::Stopped, request.firstLane());
    overtime->culpritDepth = depth;
  }
  if (now - overtime->start < kOvertime) return false;
  request.frame.dispatch->observer->onFault(*overtime->culprit);
  return true;
}

void serve(const Request& request) {
  switch (request.site->kind) {
    case Site::Kind::Access: return makeAccesses(request);
    case Site::Kind::Misaligned: return reportMisalignment(request);
    case Site::Kind::BindImage: return bindImage(request);
    case Site::Kind::ImageMiss: return reportImageMiss(request);
    case Site::Kind::RayQuery: return stepRayQueries(request);
    case Site::Kind::UnsetTexel: return noteUnsetTexels(request);
    case Site::Kind::Taint: return reportTaints(request);
    case Site::Kind::Barrier: return reportLanes(request, Cause::BarrierDivergence);
    case Site::Kind::ChooseBarrier: return chooseBarrier(request);
    case Site::Kind::Stopped: return answer(request.frame, uint32_t{stopsAt(request)});
    case Site::Kind::Mark: return request.frame.session->follower->reach(request.site->index, request.laneMask);
    case Site::Kind::Note:
      return request.frame.session->follower->note(ir::byteSize(request.site->type), request.laneMask);
    case Site::Kind::Clock:
      return answer(request.frame,
                    std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count());
    case Site::Kind::Call: {
      const ir::HostCall& what = request.frame.session->kernel.calls[request.site->index];
      if (what.callsShaders()) return Lanes::of(request.frame).rays->stack->serve(request, what);
      return print(callOf(request, what));
    }
  }
}

}  // namespace

extern "C" __attribute__((used)) void scoriaServe(Frame* frame, uint32_t site, uint64_t laneMask, uint64_t base,
                                                  uint64_t offsetBytes, uint64_t rangeBytes) noexcept {
  if (site == kBoundsSite) return narrowBounds(*frame, laneMask, std::bit_cast<uint64_t*>(base));
  try {
    serve({*frame, &frame->session->kernel.sites[site], laneMask, base, offsetBytes, rangeBytes});
  } catch (...) {
    frame->session->failure = std::current_exception();
  }
}

ShaderFault Request::fault(Cause cause, uint32_t lane) const {
  return {.cause = cause, .location = location(), .invocation = Lanes::of(frame).invocation(lane)};
}

const void* serviceEntry(CpuLevel cpu) {
  if (cpu == CpuLevel::V4) return reinterpret_cast<const void*>(&scoriaServiceAvx512);
  return reinterpret_cast<const void*>(cpu == CpuLevel::V2 ? &scoriaServiceSse : &scoriaServiceAvx);
}

}  // namespace scoria::runtime
