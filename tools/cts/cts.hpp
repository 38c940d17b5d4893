// `scoria cts`: runs the Khronos conformance suite's deqp-vk on the driver, and compares with the expected failures.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/support/environment.hpp"

namespace scoria::tools {

struct CtsOptions {
  std::string executable;
  std::vector<std::string> groups;
  std::vector<std::string> caseLists;
  std::vector<std::string> excluded;
  std::string shard = "1/1";
  std::vector<std::string> deqpArguments;
  SettingFlags settings;
  uint32_t jobs = 0;  // zero for one a CPU
  double caseTimeoutSeconds = 60;
  std::string expectedFailures;  // empty for the list that comes with Scoria
  std::string junitPath;
  std::string resultsPath;
};

// Gives 1 if any result differs from what is expected.
int run(const CtsOptions& options);

}  // namespace scoria::tools
