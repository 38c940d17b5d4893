// The names of the compiler and the runtime that all the checks speak in.
#pragma once

#include "runtime/lane_accesses.hpp"

namespace scoria::checks {

namespace ir = compiler::ir;
using host::CpuLevel;
using runtime::accessesOf;
using runtime::forEachLane;
using runtime::keepingFailure;
using runtime::LaneAccesses;
using runtime::LaneNumbers;

}  // namespace scoria::checks
