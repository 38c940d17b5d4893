// LLVM has its own side of the JIT interface, but ORC never takes an object back from gdb.
//
// gdb looks for these symbols in each library. They are not exported, so another LLVM in the process keeps its own,
// and packaging spares them when it strips the driver.
#include "runtime/debug/control.hpp"

#include <elf.h>

#include <cstring>
#include <mutex>
#include <utility>

// gdb keeps a breakpoint on this one instruction.
__asm__(R"(
  .pushsection .text.scoria_jit, "ax", @progbits
  .globl __jit_debug_register_code
  .hidden __jit_debug_register_code
  .type __jit_debug_register_code, @function
__jit_debug_register_code:
  ret
  .size __jit_debug_register_code, 1
  .popsection
)");

namespace scoria::runtime::debug {

struct JitDescriptor {
  enum class Action : uint32_t { None, Register, Unregister };

  uint32_t version = 1;
  Action action = Action::None;
  Registration::Entry* relevant = nullptr;
  Registration::Entry* first = nullptr;
};

extern "C" {
constinit JitDescriptor __jit_debug_descriptor;  // NOLINT(bugprone-reserved-identifier): gdb's name
constinit Control scoria_debug_control;
void __jit_debug_register_code();  // NOLINT(bugprone-reserved-identifier): the same
}

namespace {

constinit std::mutex jitMutex;

void tellDebugger(JitDescriptor::Action action, Registration::Entry& entry) {
  __jit_debug_descriptor.action = action;
  __jit_debug_descriptor.relevant = &entry;
  __jit_debug_register_code();
}

void announce(Registration::Entry& entry) {
  const std::scoped_lock lock(jitMutex);
  entry.previous = nullptr;
  entry.next = std::exchange(__jit_debug_descriptor.first, &entry);
  if (entry.next) entry.next->previous = &entry;
  tellDebugger(JitDescriptor::Action::Register, entry);
}

void withdraw(Registration::Entry& entry) {
  const std::scoped_lock lock(jitMutex);
  (entry.previous ? entry.previous->next : __jit_debug_descriptor.first) = entry.next;
  if (entry.next) entry.next->previous = entry.previous;
  tellDebugger(JitDescriptor::Action::Unregister, entry);
}

template <class Edit>
void editSections(std::vector<std::byte>& object, Edit edit) {
  Elf64_Ehdr file;
  std::memcpy(&file, object.data(), sizeof file);
  for (size_t i = 0; i < file.e_shnum; ++i) {
    std::byte* place = &object[file.e_shoff + i * file.e_shentsize];
    Elf64_Shdr section;
    std::memcpy(&section, place, sizeof section);
    edit(section);
    std::memcpy(place, &section, sizeof section);
  }
}

}  // namespace

Control& control() { return scoria_debug_control; }

bool debuggerIsAttached() {
  constexpr uint8_t kBreakpoint = 0xCC;
  return *reinterpret_cast<const volatile uint8_t*>(&__jit_debug_register_code) == kBreakpoint;
}

// gdb relocates an object by its sections' addresses.
Registration::Registration(std::vector<std::byte> object, const void* codeAddress)
    : object_(std::move(object)), entry_{.object = object_.data(), .sizeBytes = object_.size()} {
  editSections(object_, [&](Elf64_Shdr& section) {
    if ((section.sh_flags & SHF_EXECINSTR) != 0) {
      section.sh_addr = reinterpret_cast<Elf64_Addr>(codeAddress);
    } else {
      section.sh_flags &= ~Elf64_Xword{SHF_ALLOC};
    }
  });
  announce(entry_);
}

// gdb takes its breakpoints out of a withdrawn object only when it reads the next one, and by then other code may have
// that address. So it gets one at once: the same, with no section that it knows by name.
Registration::~Registration() {
  withdraw(entry_);
  editSections(object_, [](Elf64_Shdr& section) { section.sh_name = 0; });
  announce(entry_);
  withdraw(entry_);
}

}  // namespace scoria::runtime::debug
