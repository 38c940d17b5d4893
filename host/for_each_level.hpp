// Compiles the header that SCORIA_WIDE_CODE names once for each CPU level. In it, SCORIA_LEVEL is a name for that
// level's namespace, and SCORIA_LEVEL_LANES the 32-bit elements of its vectors.
//
// Such a header has no `#pragma once`, and its name ends in _wide. All else that it needs must be included before this
// file, so that no function that the levels share is compiled for a CPU that may not be there.

#define SCORIA_LEVEL v2
#define SCORIA_LEVEL_LANES 4
SCORIA_BEGIN_TARGET("sse4.2,popcnt")
#include SCORIA_WIDE_CODE
SCORIA_END_TARGET
#undef SCORIA_LEVEL
#undef SCORIA_LEVEL_LANES

#define SCORIA_LEVEL v3
#define SCORIA_LEVEL_LANES 8
SCORIA_BEGIN_TARGET("avx2,bmi2,popcnt")
#include SCORIA_WIDE_CODE
SCORIA_END_TARGET
#undef SCORIA_LEVEL
#undef SCORIA_LEVEL_LANES

#define SCORIA_LEVEL v4
#define SCORIA_LEVEL_LANES 16
SCORIA_BEGIN_TARGET("avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt")
#include SCORIA_WIDE_CODE
SCORIA_END_TARGET
#undef SCORIA_LEVEL
#undef SCORIA_LEVEL_LANES

#undef SCORIA_WIDE_CODE
