// Sets the floating-point mode for a while. The program's own may round differently, or trap.
#pragma once

#include <xmmintrin.h>

#include <cstdint>

namespace scoria::host {

class ScopedFloatMode {
 public:
  static constexpr uint32_t kFlushDenormals = 0x8040;
  static constexpr uint32_t kRoundToZero = 0x6000;

  explicit ScopedFloatMode(uint32_t bits = 0) : saved_(_mm_getcsr()) { _mm_setcsr(kExceptionsMasked | bits); }
  ~ScopedFloatMode() { _mm_setcsr(saved_); }
  ScopedFloatMode(const ScopedFloatMode&) = delete;
  ScopedFloatMode& operator=(const ScopedFloatMode&) = delete;

 private:
  static constexpr uint32_t kExceptionsMasked = 0x1F80;
  uint32_t saved_;
};

}  // namespace scoria::host
