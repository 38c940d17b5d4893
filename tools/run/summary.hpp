// The lines that end a run.
#pragma once

#include <string>
#include <vector>

#include "tools/run/fault_log.hpp"

namespace scoria::tools {

// Writes to stderr. `rules` says where each suppression rule came from, in the order in which the driver had them.
void printSummary(const FaultLog& log, const std::vector<std::string>& rules);

}  // namespace scoria::tools
