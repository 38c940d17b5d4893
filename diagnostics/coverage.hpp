// How many invocations have run each line of some shaders.
#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace scoria::diagnostics {

using LineCounts = std::map<uint32_t, uint64_t>;     // by line
using Coverage = std::map<std::string, LineCounts>;  // by source file

inline void addCounts(const LineCounts& counts, LineCounts& sums) {
  for (const auto& [line, count] : counts) sums[line] += count;
}

}  // namespace scoria::diagnostics
