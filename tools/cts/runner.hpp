// Runs conformance cases in several deqp-vk processes, and starts a new one after each crash or hang.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "tools/cts/case_result.hpp"
#include "tools/cts/deqp_process.hpp"

namespace scoria::tools {

struct RunnerOptions {
  uint32_t jobs = 1;
  Clock::duration caseTimeout{};
  // Gets each case once, and also a result named kBetweenCases for each crash or hang that belongs to no case.
  std::function<void(CaseResult)> onResult;
  std::function<void()> onTick;
};

inline constexpr std::string_view kBetweenCases = "dEQP-VK.(between-cases)";

// Throws Interrupted and StartError.
void runCases(std::span<const std::string> cases, const Deqp& deqp, const RunnerOptions& options);

}  // namespace scoria::tools
