// Decides which conformance cases a run covers.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tools/cts/cts.hpp"
#include "tools/cts/deqp_process.hpp"

namespace scoria::tools {

struct Shard {
  // From "I/N". Throws std::runtime_error.
  explicit Shard(std::string_view text);

  // Every Nth case, so that each shard gets its share of the slow groups.
  std::vector<std::string> select(std::vector<std::string> cases) const;

  uint32_t index = 0;  // from 1
  uint32_t count = 0;
};

bool hasSuitePrefix(std::string_view name);

// The cases in the groups and the case lists, or the whole suite if there are neither, less the excluded ones; sorted.
// Throws std::runtime_error if a group has no case, and Interrupted.
std::vector<std::string> selectCases(const CtsOptions& options, const Deqp& deqp);

}  // namespace scoria::tools
