// The process's side of its talk with gdb: the JIT interface, and the choice of an invocation.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace scoria::runtime::debug {

// What became of the last change of invocation.
enum class Outcome : uint32_t {
  None,
  Shown,
  Ended,    // shown at its last line
  Passed,   // its workgroup has already run, so the frames are still the earlier invocation's
  Outside,  // the dispatch has no such invocation; the same
};

// gdb writes `invocation` while the process is stopped. tools/debug/scoria_gdb.py knows this layout.
struct Control {
  std::array<std::atomic<uint32_t>, 3> invocation{};  // the gl_GlobalInvocationID to follow
  std::atomic<Outcome> outcome{};
};

Control& control();

// Whether gdb is waiting to hear of new code. Other tracers, which a SIGTRAP would not stop for, are not.
bool debuggerIsAttached();

// Shows gdb an ELF object with one section of code, for as long as this lives. The code must outlive it.
class Registration {
 public:
  Registration(std::vector<std::byte> object, const void* codeAddress);
  ~Registration();
  Registration(const Registration&) = delete;
  Registration& operator=(const Registration&) = delete;

  struct Entry {  // gdb's jit_code_entry
    Entry* next = nullptr;
    Entry* previous = nullptr;
    const std::byte* object = nullptr;
    uint64_t sizeBytes = 0;
  };

 private:
  std::vector<std::byte> object_;
  Entry entry_;
};

}  // namespace scoria::runtime::debug
