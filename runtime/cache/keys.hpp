// The keys under which the caches keep things. Each covers this build of Scoria.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

// Of a shader's synopsis. It covers all options but the tier and the hints.
Digest shaderKey(const Digest& module, const Options& options);

// Of its machine code.
Digest codeKey(const Digest& shader, Tier tier);

// `variant` is all that decides the routine's code.
Digest routineKey(CpuLevel cpu, std::span<const std::byte> variant);

}  // namespace scoria::runtime
