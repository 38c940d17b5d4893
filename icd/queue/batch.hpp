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
  uint64_t number = 0;      // its place among its queue's batches, from one
  uint64_t submission = 0;  // its place among the device's submissions
  ordering::Clock after;    // if the order is followed: what the host had waited for when it submitted
};

}  // namespace scoria::icd
