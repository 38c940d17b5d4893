// The copy of a module that SPIRV-Tools is shown.
#pragma once

#include <cstdint>
#include <vector>

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

// The validator stops at its first complaint, so one that does not matter cannot be ignored afterwards. This copy has
// no debug information, and is put right wherever translation accepts more than some release of the validator does.
std::vector<uint32_t> validatorView(const Module& module);

}  // namespace scoria::compiler::spirv
