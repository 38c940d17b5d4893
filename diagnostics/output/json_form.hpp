// Records as programs read them: one line of JSON each, in ASCII, with no newline at the end.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "diagnostics/fault.hpp"
#include "diagnostics/ledger.hpp"

namespace scoria::diagnostics {

// How a fault was filed.
struct Filing {
  int64_t pid = 0;
  uint64_t id = 0;
  uint32_t suppressedBy = 0;  // the line of the suppression file that matched, or zero
};

std::string faultJson(const Fault& fault, const Filing& filing);

std::string summaryJson(int64_t pid, uint64_t dispatches, uint64_t draws, std::span<const FaultCount> counts);

}  // namespace scoria::diagnostics
