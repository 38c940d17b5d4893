// Works out what a program must do, by interpreting it with plain integers. It shares no code with the driver.
#pragma once

#include <set>
#include <stdexcept>
#include <string>
#include <utility>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

// The program has no single right outcome (a race, a divergent barrier, a division by zero), or takes too long.
struct Undefined : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Prediction {
  std::vector<std::vector<Value>> contents;              // of each array that is a buffer or an image, at the end
  std::set<std::pair<const Node*, std::string>> faults;  // by statement and kind
  std::set<Op> executed;
};

// Throws Undefined.
Prediction predict(const Program& program, uint32_t subgroupSize);

}  // namespace scoria::tests::generated
