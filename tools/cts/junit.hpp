// Writes conformance results as JUnit XML, which CI servers display.
#pragma once

#include <span>
#include <string>

#include "tools/cts/case_result.hpp"

namespace scoria::tools {

// `cases` is sorted by name. Each top-level group of the suite becomes a <testsuite>.
std::string toJunit(std::span<const JudgedCase> cases);

}  // namespace scoria::tools
