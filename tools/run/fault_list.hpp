// The list of faults that follows the first line of a run's summary.
#pragma once

#include <span>
#include <string>

#include "tools/run/fault_log.hpp"

namespace scoria::tools {

// Each line begins with a newline. A fault with a source line has one to itself, and the others are grouped by shader.
std::string listFaults(std::span<const FaultLog::Entry> faults);

}  // namespace scoria::tools
