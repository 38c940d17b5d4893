// Changes to a SPIR-V module that keep it a list of whole instructions, so that many get past the validator.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/spirv.hpp"

namespace scoria::tests {

inline constexpr size_t kGeneratorWord = 2;  // of the header

Spirv wordsOf(std::string_view bytes);

std::string mutateSpirv(std::string_view input, uint32_t seed);

}  // namespace scoria::tests
