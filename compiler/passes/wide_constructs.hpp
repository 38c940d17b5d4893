// When a construct has so many jumps, as a big switch has, that a variable is better off in memory than in each jump.
#pragma once

#include <cstddef>

namespace scoria::compiler::passes {

inline constexpr size_t kJumpsOfWideConstruct = 32;

// A variable that is set more often than this has paid for its place in the jumps.
constexpr bool isRarelySet(size_t sets, size_t jumps) { return 4 * sets <= jumps; }

}  // namespace scoria::compiler::passes
