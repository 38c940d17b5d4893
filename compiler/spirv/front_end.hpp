// The SPIR-V front end's interface to the rest of the compiler.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/function.hpp"
#include "compiler/interface/options.hpp"
#include "diagnostics/shader_location.hpp"

namespace scoria::compiler::spirv {

// Validates the module, then specialises, inlines and scalarises its entry point. `options.subgroupSize` is not
// zero. Throws CompileError.
ir::Function translate(std::span<const uint32_t> words, const Options& options);

// For a module that `translate` accepted, and the locations that it made.
diagnostics::ShaderLocation describe(std::span<const uint32_t> words, std::span<const ir::Location> locations,
                                     LocationId location);

// That of the first entry point with this name, or compute if there is none. Throws CompileError.
Stage stageOf(std::span<const uint32_t> words, std::string_view entryPoint);

// The words of a fragment shader that does nothing.
std::vector<uint32_t> emptyFragmentShader();

// Works on any bytes, as far as they can be read.
std::string disassemble(std::span<const uint32_t> words);

}  // namespace scoria::compiler::spirv
