// Runs a program on a device, and compares what happens with a prediction.
#pragma once

#include "tests/generated/oracle/oracle.hpp"
#include "tests/generated/print.hpp"
#include "tests/support/gpu.hpp"
#include "tests/support/spirv.hpp"

namespace scoria::tests::generated {

// The first difference in a buffer's bytes or in the set of faults, as "what kind: details". Empty if there is none.
std::string findDifference(Gpu& gpu, const Program& program, const Listing& listing, const Spirv& module,
                           const Prediction& prediction);

}  // namespace scoria::tests::generated
