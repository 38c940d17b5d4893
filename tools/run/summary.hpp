// The lines that end a run.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "tools/run/fault_log.hpp"

namespace scoria::tools {

// "FILE:LINE" for each suppression rule, by the line number that the driver knows it by.
using RuleOrigins = std::map<uint32_t, std::string>;

// One line, or nothing if work was submitted.
std::string whyNothingWasChecked(const FaultLog& log);

// Lines to follow that one, each beginning with a newline.
std::string_view likelyCauses(const FaultLog& log);

// For a run that submitted work, or had a fault. Writes to stderr.
void printSummary(const FaultLog& log, const RuleOrigins& rules);

}  // namespace scoria::tools
