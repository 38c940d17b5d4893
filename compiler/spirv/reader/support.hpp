// The SPIR-V versions, capabilities and extensions that the front end accepts.
#pragma once

#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

// Throws a CompileError that names the first thing which the module needs and Scoria lacks.
void checkSupport(const Module& module);

}  // namespace scoria::compiler::spirv
