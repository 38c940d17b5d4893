// Refuses the modules that cannot be translated safely, and no others.
//
// SPIRV-Tools checks the rules of SPIR-V itself: ids, types and control flow. It is not asked about Vulkan's further
// rules, which grow with each release, and which released compilers break in ways that no driver minds. The few of
// them that translation depends on are checked here, or where they matter.
#pragma once

#include <cstdint>

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

// Throws a CompileError with the reason. The process remembers the modules that have passed.
void validate(const Module& module);

// How many modules SPIRV-Tools has been given.
uint64_t validatorRunCount();

}  // namespace scoria::compiler::spirv
