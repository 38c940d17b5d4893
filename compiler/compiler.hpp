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

#include "compiler/interface/kernel.hpp"
#include "compiler/interface/options.hpp"

namespace scoria::compiler {

// Receives the text of each stage of a compile. Stage names are usable as file names, such as "02-promote.ir".
using DumpSink = std::function<void(std::string_view stage, std::string_view text)>;

// With the CPU level and the subgroup size decided.
Options resolved(Options options);

// Throws CompileError unless the module is valid, and needs only what Scoria has.
void checkModule(std::span<const uint32_t> spirv);

// What is known of a shader before it has machine code.
struct Synopsis {
  std::array<uint32_t, 3> workgroupSize{1, 1, 1};
  graphics::Linkage linkage;
  RayLinkage rays;
  uint32_t operations = 0;      // before they are simplified
  uint32_t hintable = 0;        // non-zero if hints would change its code
  uint32_t groupsAlongRow = 0;  // if it gains from running by rows: the fewest workgroups that fill whole vectors
};

// Both take a module that has been checked, and resolved options. The first throws every CompileError that the second
// would, in a small part of its time.
Synopsis surveyShader(std::span<const uint32_t> spirv, const Options& options);
Kernel compileShader(std::span<const uint32_t> spirv, const Options& options, const DumpSink& dump = {});

// Makes an abi::Routine. The function may use arithmetic, variables, control flow, subgroup operations, and host and
// table windows.
Kernel compileRoutine(ir::Function function, CpuLevel cpu, uint32_t lanes, const DumpSink& dump = {});

// Completes the options for compiling an entry point outside any pipeline: it finds the stage, and makes up the state.
// Throws CompileError.
Options withoutPipeline(std::span<const uint32_t> spirv, Options options);

// For a pipeline that has no fragment shader of its own, but still tests and counts fragments.
std::vector<uint32_t> emptyFragmentShader();

}  // namespace scoria::compiler
