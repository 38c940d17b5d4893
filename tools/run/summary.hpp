// The lines that end a run.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "tools/run/fault_log.hpp"

namespace scoria::tools {

// "FILE:LINE" for each suppression rule, by the line number that the driver knows it by.
using RuleOrigins = std::map<uint32_t, std::string>;

// Writes to stderr.
void printSummary(const FaultLog& log, const RuleOrigins& rules);

}  // namespace scoria::tools
