// One unit of submitted work. It shares all that it needs, so the program cannot destroy any of it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "icd/commands/command_buffer.hpp"
#include "icd/device/progress.hpp"
#include "icd/resources/sparse_binds.hpp"

namespace scoria::icd {

struct Batch {
  std::vector<CounterValue> waits;
  std::vector<Recording> commandBuffers;
  std::vector<SparseBinds> binds;  // in place of command buffers
  std::vector<CounterValue> signals;
  std::vector<std::string> labels;
  uint64_t number = 0;    // its place among its queue's batches, from one
  ordering::Clock after;  // with the race check: what the host had waited for when it submitted
};

}  // namespace scoria::icd
