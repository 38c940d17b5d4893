// Makes a random program from a seed.
#pragma once

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

inline constexpr std::array<uint32_t, 5> kSubgroupSizes{4, 8, 16, 32, 64};

// The oracle accepts the program at every subgroup size. It makes no bad access unless `plantFaults` is set.
Program generate(uint64_t seed, bool plantFaults);

}  // namespace scoria::tests::generated
