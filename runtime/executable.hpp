// Makes a kernel runnable.
#pragma once

#include <memory>

#include "runtime/program.hpp"
#include "runtime/routine.hpp"
#include "compiler/interface/kernel.hpp"

namespace scoria::runtime {

// `options` has its CPU level and subgroup size resolved.
std::shared_ptr<const Program> makeProgram(Kernel kernel, Words spirv, Options options);
std::unique_ptr<Routine> makeRoutine(Kernel kernel, Options options);

}  // namespace scoria::runtime
