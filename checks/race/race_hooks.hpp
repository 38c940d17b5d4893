// The calls from compiled code and from the runtime to the race check.
#pragma once

#include "runtime/checkers.hpp"

namespace scoria::checks {

// Fills in all that belongs to the race check alone.
void addRaceHooks(runtime::Checkers& checkers);

}  // namespace scoria::checks
