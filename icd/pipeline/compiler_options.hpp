// How the settings bear on the compiler.
#pragma once

#include "compiler/interface/options.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

// The options that the settings alone decide; the others have their defaults.
inline compiler::Options compilerOptions(const settings::Settings& settings) {
  compiler::Options options;
  options.subgroupSize = settings.subgroupSize;
  options.cpu = settings.cpu;
  options.checks = settings.checks;
  options.stoppable = settings.timeoutMs != 0 || settings.onFault == settings::OnFault::LoseDevice;
  options.debug = settings.debug;
  options.countsLines = settings.countsLines;
  return options;
}

}  // namespace scoria::icd
