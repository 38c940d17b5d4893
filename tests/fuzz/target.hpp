// The parsers of what reaches the driver from outside, as fuzz targets.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace scoria::tests {

struct FuzzTarget {
  std::string_view name;
  // Says whether the parser accepted the input. A refusal of any other form than its own is left to escape.
  bool (*run)(std::string_view input);
  std::vector<std::string> (*seeds)();  // inputs that it accepts
};

std::span<const FuzzTarget> fuzzTargets();

}  // namespace scoria::tests
