// The names of the compiler and the runtime that all the checks speak in.
#pragma once

#include "memory/shadow/page_bits.hpp"
#include "runtime/lane_accesses.hpp"

namespace scoria::checks {

namespace ir = compiler::ir;

using memory::kPageBytes;
using memory::PageBits;
using runtime::accessesOf;
using runtime::forEachLane;

using runtime::LaneAccesses;
using runtime::LaneNumbers;

}  // namespace scoria::checks
