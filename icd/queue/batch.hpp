// One unit of submitted work, and the counters that order it.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "icd/ordering/clock.hpp"

namespace scoria::icd {

class CommandBuffer;
class Device;

// The state of a fence or a semaphore. The scheduler's lock guards `value`.
struct Counter {
  uint64_t value = 0;
  bool resetByWait = false;                    // a binary semaphore
  std::unique_ptr<ordering::Signals> signals;  // null unless races are checked
};

Counter makeCounter(const Device& device, uint64_t value, bool resetByWait);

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
  uint64_t number = 0;    // its place among its queue's batches, from one
  ordering::Clock after;  // with the race check: what the host had waited for when it submitted
};

}  // namespace scoria::icd
