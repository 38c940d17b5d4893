// Records as programs read them: one line of JSON each, in ASCII, with no newline at the end.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "diagnostics/coverage.hpp"
#include "diagnostics/fault.hpp"
#include "diagnostics/ledger.hpp"

namespace scoria::diagnostics {

// How a fault was filed.
struct Filing {
  int64_t pid = 0;
  uint64_t id = 0;
  uint32_t suppressedBy = 0;  // the line of the suppression file that matched, or zero
  std::span<const std::string> commandLine;
};

std::string faultJson(const Fault& fault, const Filing& filing);

std::string summaryJson(int64_t pid, uint64_t dispatches, uint64_t draws, std::span<const FaultCount> counts,
                        std::span<const std::string> commandLine = {});

std::string coverageJson(int64_t pid, std::string_view module, const Coverage& coverage);

// The rest go only to the launcher, which keeps them out of users' files.

// A fault that is counted under an earlier record, but that a narrow suppression rule would tell from it.
std::string variantJson(const Fault& fault, const Filing& filing);

// The driver is Opened for each instance. If the validation layer sees that instance, Validating comes first.
enum class InstanceStep : uint8_t { Validating, Opened };
std::string instanceJson(InstanceStep step, int64_t pid, std::span<const std::string> commandLine);

// Whole lines, newline included, that can be written when memory has run out.
inline constexpr std::string_view kSubmittedLine = "{\"version\":1,\"type\":\"submitted\"}\n";  // a device got work
inline constexpr std::string_view kLostLine = "{\"version\":1,\"type\":\"lost\"}\n";            // a fault got no record

}  // namespace scoria::diagnostics
