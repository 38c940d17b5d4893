// What must be known of a vertex or fragment shader before it is translated. The whole module is read, so with several
// entry points an answer may be yes where it need not be. That costs only speed.
#pragma once

#include "compiler/spirv/reader/module.hpp"
#include "compiler/stages/fragment_stage.hpp"

namespace scoria::compiler::spirv {

// Leaves out what only the interface tells: whether depth or the sample mask is written.
stages::FragmentTraits surveyFragmentShader(const Module& module, const Instruction& entryPoint);

bool usesSubgroups(const Module& module);
bool hasCapability(const Module& module, spv::Capability capability);
bool hasInvariantOutput(const Module& module);

}  // namespace scoria::compiler::spirv
