// Makes a kernel runnable.
#pragma once

#include <memory>

#include "compiler/compiler.hpp"
#include "compiler/routine.hpp"
#include "compiler/runtime/kernel.hpp"

namespace scoria::compiler::runtime {

// `options` has its CPU level and subgroup size resolved.
std::shared_ptr<const Program> makeProgram(Kernel kernel, Words spirv, Options options);
std::unique_ptr<Routine> makeRoutine(Kernel kernel, Options options);

}  // namespace scoria::compiler::runtime
