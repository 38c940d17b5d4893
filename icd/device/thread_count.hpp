// How many threads a device works on.
#pragma once

#include <algorithm>

#include "host/resources.hpp"
#include "settings/settings.hpp"

namespace scoria::icd {

inline uint32_t threadCountFor(const settings::Settings& settings) {
  if (settings.threads != 0) return settings.threads;
  // One thread traps at the same invocation in every run, and lets a debugger go on to any later workgroup.
  if (settings.onFault == settings::OnFault::Trap || settings.debug) return 1;
  return std::min(host::usableCpuCount(), settings::kMaxThreads);
}

}  // namespace scoria::icd
