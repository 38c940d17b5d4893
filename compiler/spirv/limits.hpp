// Bounds on what the front end accepts. They are far above what real shaders need, and keep time, memory and stack
// in check for the rest.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "abi/dispatch.hpp"
#include "compiler/interface/options.hpp"

namespace scoria::compiler::spirv {

struct Limit {
  uint64_t most = 0;
  std::string_view what;

  void enforce(uint64_t amount) const {
    if (amount <= most) return;
    throw CompileError("the shader exceeds the limit of " + std::to_string(most) + " " + std::string(what));
  }
};

inline constexpr Limit kModuleBytes{64 << 20, "bytes in a module"};
inline constexpr Limit kIdBound{0x3FFFFF, "ids in a module"};
inline constexpr Limit kDecorations{64, "kinds of decoration on one id"};
inline constexpr Limit kTypeNesting{255, "levels of nested types"};
inline constexpr Limit kFlowNesting{1024, "levels of nested control flow and calls"};
inline constexpr Limit kInlinedInstructions{1 << 21, "instructions once all calls are inlined"};
inline constexpr Limit kOperations{1 << 21, "scalar operations"};
inline constexpr Limit kValueScalars{1 << 18, "scalars in one value"};
inline constexpr Limit kTotalScalars{1 << 24, "scalars in all values together"};
inline constexpr Limit kPrivateBytes{1 << 20, "bytes of private and function variables per invocation"};
inline constexpr Limit kTemporaryBytes{4 << 20, "bytes of copies of large values per invocation"};
inline constexpr Limit kSharedBytes{kMaxSharedBytes, "bytes of shared memory"};

}  // namespace scoria::compiler::spirv
