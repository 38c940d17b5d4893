// Writes a run's faults as SARIF 2.1.0, which code hosts show on the source line.
#pragma once

#include <string>
#include <vector>

#include "tools/run/fault_log.hpp"
#include "tools/run/source_tree.hpp"

namespace scoria::tools {

struct SarifRun {
  std::vector<FaultLog::Entry> faults;
  std::string program;  // stands in as the place of faults that have no source line and name no program
  int exitCode = 0;
  std::string trouble;  // why the results may be incomplete, if they may
};

std::string toSarif(const SarifRun& run, SourceTree& sources);

}  // namespace scoria::tools
