// Vulkan's rules on what each storage class may hold, as far as translation depends on them.
#pragma once

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

// For a module that SPIRV-Tools has accepted. Throws a CompileError that quotes the declaration.
void checkStorageRules(const Module& module);

}  // namespace scoria::compiler::spirv
