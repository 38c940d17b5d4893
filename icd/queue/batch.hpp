// One unit of submitted work, and the counters that order it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace scoria::icd {

class CommandBuffer;

// The state of a fence or a semaphore. The scheduler's lock guards `value`.
struct Counter {
  uint64_t value = 0;
  bool resetByWait = false;  // a binary semaphore
};

struct CounterValue {
  Counter* counter;
  uint64_t value;

  bool reached() const { return counter->value >= value; }
  bool operator==(const CounterValue&) const = default;
};

struct Batch {
  std::vector<CounterValue> waits;
  std::vector<const CommandBuffer*> commandBuffers;
  std::vector<CounterValue> signals;
  std::vector<std::string> labels;
  uint64_t number = 0;  // its place among its queue's batches, from one
};

}  // namespace scoria::icd
