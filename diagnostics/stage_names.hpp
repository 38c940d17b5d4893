// How reports and suppression files spell the stages of a pipeline.
#pragma once

#include <array>
#include <string_view>

namespace scoria::diagnostics {

// In the order of abi::Stage.
inline constexpr auto kStageNames = std::to_array<std::string_view>(
    {"compute", "vertex", "fragment", "ray-generation", "intersection", "any-hit", "closest-hit", "miss", "callable"});

}  // namespace scoria::diagnostics
