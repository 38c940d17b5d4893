// Finds the stretches of a module that coverage counts.
#pragma once

#include "compiler/interface/line_counters.hpp"
#include "compiler/spirv/reader/module.hpp"

namespace scoria::compiler::spirv {

LineCounters planCounters(const Module& module);

}  // namespace scoria::compiler::spirv
