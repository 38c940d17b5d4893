// The compiler's interface: SPIR-V in, object code out. Safe to call from several threads.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/interface/options.hpp"
#include "compiler/interface/kernel.hpp"

namespace scoria::compiler {

// Receives the text of each stage of a compile. Stage names are usable as file names, such as "02-promote.ir".
using DumpSink = std::function<void(std::string_view stage, std::string_view text)>;

// With the CPU level and the subgroup size decided.
Options resolved(Options options);

// The options are resolved. Throws CompileError.
Kernel compileShader(std::span<const uint32_t> spirv, const Options& options, const DumpSink& dump = {});

// The function may use arithmetic, variables, control flow, subgroup operations, and host and table windows.
Kernel compileRoutine(ir::Function function, const Options& options);

// Completes the options for compiling an entry point outside any pipeline: it finds the stage, and makes up the state.
// Throws CompileError.
Options withoutPipeline(std::span<const uint32_t> spirv, Options options);

// For a pipeline that has no fragment shader of its own, but still tests and counts fragments.
Words emptyFragmentShader();

}  // namespace scoria::compiler
