// Writes a run's coverage in LCOV's format, which genhtml and code hosts read.
#pragma once

#include <cstddef>
#include <string>

#include "diagnostics/coverage.hpp"
#include "tools/run/source_tree.hpp"

namespace scoria::tools {

struct Lcov {
  std::string text;
  size_t lines = 0;
  size_t linesRun = 0;
  size_t missingFiles = 0;  // that the source tree does not have
};

// Names that lead to the same file are merged.
Lcov toLcov(const diagnostics::Coverage& coverage, SourceTree& sources);

}  // namespace scoria::tools
