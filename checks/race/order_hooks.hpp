// The hooks that check the order of accesses.
#pragma once

#include "abi/hooks.hpp"
#include "checks/vocabulary.hpp"

namespace scoria::checks {

// Fills in the hooks from Hook::FirstOrder on.
void addOrderHooks(Hooks& hooks, CpuLevel cpu);

}  // namespace scoria::checks
