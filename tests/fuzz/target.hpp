// The parsers of what reaches the driver from outside, as fuzz targets.
#pragma once

#include <cstdint>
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
  // Makes one change that respects the format's structure, where changes to single bytes would seldom get far.
  std::string (*mutate)(std::string_view input, uint32_t seed) = nullptr;
};

std::span<const FuzzTarget> fuzzTargets();

}  // namespace scoria::tests
