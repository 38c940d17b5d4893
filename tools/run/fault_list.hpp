// The list of faults that follows the first line of a run's summary.
#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/run/fault_log.hpp"

namespace scoria::tools {

// Each line begins with a newline. A fault with a source line has one to itself, and the others are grouped by shader.
std::string listFaults(std::span<const FaultLog::Entry> faults);

// The first few, as a shell would take them back, each after `opening`.
std::string listCommands(const std::set<std::vector<std::string>>& commands, std::string_view opening);

}  // namespace scoria::tools
