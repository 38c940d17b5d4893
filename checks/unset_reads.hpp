// Reports reads of memory and of local variables that nothing has set.
#pragma once

#include "checks/vocabulary.hpp"

namespace scoria::checks {

// For a load or an atomic that has just been made.
void checkUnsetReads(const LaneAccesses& accesses) noexcept;

}  // namespace scoria::checks
