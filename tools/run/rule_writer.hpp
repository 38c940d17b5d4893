// Writes a suppression file that covers a run's faults, and as little else as it can.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "tools/run/source_tree.hpp"
#include "tools/support/record.hpp"

namespace scoria::tools {

struct WrittenRules {
  std::string text;  // sorted, so that the order in which the faults came makes no difference
  size_t count = 0;
};

WrittenRules rulesFor(std::span<const FaultRecord> faults, SourceTree& sources);

}  // namespace scoria::tools
