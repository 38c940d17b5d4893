// The stack on which a shader's stand-ins run, taking turns with the shader's own code in the same thread.
#pragma once

#include <cstddef>
#include <cstdint>

namespace scoria::runtime::debug {

class Fiber {
 public:
  Fiber();  // throws std::bad_alloc
  ~Fiber();
  Fiber(const Fiber&) = delete;
  Fiber& operator=(const Fiber&) = delete;

  // Drops whatever is on the stack, and runs `entry(words)` until it yields. The first of the words is the fiber's own.
  void restart(const void* entry, uint64_t* words);

  // Lets code on the fiber yield through these words too.
  void adopt(uint64_t* words);

  // Makes the last yield return `value`, and runs until the next.
  void resume(uint64_t value);

  // The function that code on the fiber calls to yield: uint64_t (uint64_t* words). Returning from `entry` yields too.
  static const void* yieldFunction();

 private:
  std::byte* stack_;
  uint64_t otherStack_ = 0;  // the stack pointer of whichever side is not running
};

}  // namespace scoria::runtime::debug
