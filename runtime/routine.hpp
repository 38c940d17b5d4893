// Routines are small functions that the runtime compiles on demand, such as sampling for one format and filter.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "compiler/ir/function.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

class Routine {
 public:
  virtual ~Routine() = default;

  // Argument i reads arguments[i], Parameter reads `parameters`, and Output i writes results[i].
  // `laneMask` is not zero.
  virtual void run(const void* parameters, const LaneSlot* arguments, LaneSlot* results, uint64_t laneMask) const = 0;
};

// The function may use arithmetic, variables, control flow, subgroup operations, and host and table windows.
std::unique_ptr<Routine> compileRoutine(ir::Function function, CpuLevel cpu, uint32_t lanes);

}  // namespace scoria::runtime
