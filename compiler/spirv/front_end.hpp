// The SPIR-V front end's interface to the rest of the compiler.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "compiler/ir/function.hpp"
#include "compiler/options.hpp"
#include "diagnostics/shader_location.hpp"

namespace scoria::compiler::spirv {

// Validates the module, then specialises, inlines and scalarises its entry point. `options.subgroupSize` is not
// zero. Throws CompileError.
ir::Function translate(std::span<const uint32_t> words, const Options& options);

// For a module that `translate` accepted, and the locations that it made.
diagnostics::ShaderLocation describe(std::span<const uint32_t> words, std::span<const ir::Location> locations,
                                     LocationId location);

// Works on any bytes, as far as they can be read.
std::string disassemble(std::span<const uint32_t> words);

}  // namespace scoria::compiler::spirv
