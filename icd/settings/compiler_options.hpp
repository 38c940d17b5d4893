// How the settings bear on the compiler.
#pragma once

#include "compiler/options.hpp"
#include "icd/settings/settings.hpp"

namespace scoria::settings {

// The options that the settings alone decide; the others have their defaults.
inline compiler::Options compilerOptions(const Settings& settings) {
  compiler::Options options;
  options.subgroupSize = settings.subgroupSize;
  options.cpu = settings.cpu;
  options.checks = settings.checks;
  options.stoppable = settings.timeoutMs != 0 || settings.onFault == OnFault::LoseDevice;
  options.debug = settings.debug;
  return options;
}

}  // namespace scoria::settings
