// swapcontext would do, but gdb must find no line to step into here, and a backtrace must end cleanly at the root.
#include "runtime/debug/fiber.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <new>

// scoria_debug_switch exchanges the stack pointer with **%rdi and returns %rsi on the other stack. Stripping spares
// both names, which appear in backtraces.
__asm__(R"(
  .pushsection .text.scoria_fiber, "ax", @progbits
  .globl scoria_debug_switch, scoria_debug_dispatch
  .hidden scoria_debug_switch, scoria_debug_dispatch
  .type scoria_debug_switch, @function
  .type scoria_debug_dispatch, @function
scoria_debug_switch:
  .cfi_startproc
  .irp saved, rbp, rbx, r12, r13, r14, r15
  push %\saved
  .cfi_adjust_cfa_offset 8
  .cfi_rel_offset %\saved, 0
  .endr
  mov (%rdi), %rcx
  xchg %rsp, (%rcx)
  .irp saved, r15, r14, r13, r12, rbx, rbp
  pop %\saved
  .cfi_adjust_cfa_offset -8
  .cfi_restore %\saved
  .endr
  mov %rsi, %rax
  ret
  .cfi_endproc
  .size scoria_debug_switch, . - scoria_debug_switch

scoria_debug_dispatch:
  .cfi_startproc
  .cfi_undefined %rip
  mov %rdi, %rbx
  call *%rax
  mov %rbx, %rdi
  call scoria_debug_switch
  ud2
  .cfi_endproc
  .size scoria_debug_dispatch, . - scoria_debug_dispatch
  .popsection
)");

extern "C" {
uint64_t scoria_debug_switch(uint64_t* otherStack, uint64_t value);
void scoria_debug_dispatch();
}

namespace scoria::runtime::debug {
namespace {

constexpr size_t kFiberStackBytes = size_t{1} << 20;  // mostly for the functions that a user calls from gdb
constexpr size_t kSavedRegisters = 6;

}  // namespace

Fiber::Fiber()
    : stack_(static_cast<std::byte*>(
          mmap(nullptr, kFiberStackBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0))) {
  if (stack_ == MAP_FAILED) throw std::bad_alloc();
}

Fiber::~Fiber() { munmap(stack_, kFiberStackBytes); }

void Fiber::restart(const void* entry, uint64_t* words) {
  std::array<uint64_t, kSavedRegisters + 1> frame{};
  frame.back() = reinterpret_cast<uint64_t>(&scoria_debug_dispatch);
  constexpr size_t kSpareBytes = 64;
  auto* top = reinterpret_cast<uint64_t*>(stack_ + kFiberStackBytes - kSpareBytes) - frame.size();
  std::ranges::copy(frame, top);
  otherStack_ = reinterpret_cast<uint64_t>(top);
  adopt(words);
  scoria_debug_switch(words, reinterpret_cast<uint64_t>(entry));
}

void Fiber::adopt(uint64_t* words) { words[0] = reinterpret_cast<uint64_t>(&otherStack_); }

void Fiber::resume(uint64_t value) {
  uint64_t word = 0;
  adopt(&word);
  scoria_debug_switch(&word, value);
}

const void* Fiber::yieldFunction() { return reinterpret_cast<const void*>(&scoria_debug_switch); }

}  // namespace scoria::runtime::debug
