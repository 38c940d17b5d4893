// The checks, as the runtime calls them.
#pragma once

#include "host/cpu.hpp"
#include "runtime/checkers.hpp"

namespace scoria::checks {

const runtime::Checkers& checkersFor(host::CpuLevel cpu);

}  // namespace scoria::checks
