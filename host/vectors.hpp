// Vectors as wide as the CPU's, for hot loops in C++. Such a loop is written once, in the compiler's generic vectors
// and the operations of vectors_wide.hpp, and compiled for each level by for_each_level.hpp.
#pragma once

#include <immintrin.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>

#include "host/cpu.hpp"

#define SCORIA_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define SCORIA_BEGIN_TARGET(features) \
  SCORIA_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define SCORIA_END_TARGET SCORIA_PRAGMA(clang attribute pop)
#else
#define SCORIA_BEGIN_TARGET(features) SCORIA_PRAGMA(GCC push_options) SCORIA_PRAGMA(GCC target(features))
#define SCORIA_END_TARGET SCORIA_PRAGMA(GCC pop_options)
#endif

// The function `name` of wide code, as it is compiled for `level`, which is not Native.
#define SCORIA_AT_LEVEL(level, name) \
  ((level) == host::CpuLevel::V4 ? v4::name : (level) == host::CpuLevel::V3 ? v3::name : v2::name)

namespace scoria::host {

// A loop may run on to the end of its last vector, if its arrays have this many elements to spare.
inline constexpr uint32_t kMostVectorLanes = 16;

template <class Element, size_t kCount>
using VectorOf [[gnu::vector_size(kCount * sizeof(Element))]] = Element;

}  // namespace scoria::host

#define SCORIA_WIDE_CODE "host/vectors_wide.hpp"
#include "host/for_each_level.hpp"
