// Translates a call inside a sealed Block, so that the code generator can give all such calls one function.
#pragma once

#include <functional>
#include <span>

#include "compiler/spirv/translator.hpp"

namespace scoria::compiler::spirv {

// The answer depends on no check, tier or hint, and not on the debugger, because no product is fused across a seal.
bool canBeSealed(Translator& translator, Id function);

// `run` translates the function's body for some arguments, and gives its result.
Object callSealed(Translator& translator, std::span<const Object> arguments,
                  const std::function<Object(std::span<const Object>)>& run);

}  // namespace scoria::compiler::spirv
