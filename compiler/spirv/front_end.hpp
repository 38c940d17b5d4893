// The SPIR-V front end's interface to the rest of the compiler.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "compiler/interface/line_counters.hpp"
#include "compiler/interface/options.hpp"
#include "compiler/ir/function.hpp"
#include "diagnostics/shader_location.hpp"

namespace scoria::compiler::spirv {

// Throws CompileError unless the module is valid, and needs only what Scoria has.
void check(std::span<const uint32_t> words);

// Specialises, inlines and scalarises the entry point of a module that has been checked. `options.subgroupSize` is not
// zero. Throws CompileError.
ir::Function translate(std::span<const uint32_t> words, const Options& options);

// Says where in the source the locations that `translate` made are.
class Describer {
 public:
  explicit Describer(std::span<const uint32_t> words);  // which must outlive it
  ~Describer();

  diagnostics::ShaderLocation describe(std::span<const ir::Location> locations, LocationId location);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Those that `translate` counts in, given Options::countsLines. The module has been checked.
LineCounters countersOf(std::span<const uint32_t> words);

// That of the first entry point with this name, or compute if there is none. Throws CompileError.
Stage stageOf(std::span<const uint32_t> words, std::string_view entryPoint);

// The words of a valid module's OpName and OpMemberName instructions, which are all in one place.
std::span<const uint32_t> namesIn(std::span<const uint32_t> words);

// The words of a fragment shader that does nothing.
std::vector<uint32_t> emptyFragmentShader();

// Works on any bytes, as far as they can be read.
std::string disassemble(std::span<const uint32_t> words);

}  // namespace scoria::compiler::spirv
