// Gets a stage's machine code from the nearest place that has it: the program's cache, the disk, or the compiler.
#pragma once

#include <memory>

#include "runtime/program.hpp"
#include "icd/device/device.hpp"

namespace scoria::icd {

class PipelineCache;

struct ObtainedProgram {
  std::shared_ptr<const runtime::Program> program;  // null if it would have had to be compiled
  bool fromPipelineCache = false;
};

// `cache` may be null. The caches that lacked the program are given it. Throws compiler::CompileError.
ObtainedProgram obtainProgram(const Device& device, PipelineCache* cache, const compiler::Words& spirv,
                              const compiler::Options& options, bool mayCompile);

}  // namespace scoria::icd
