// The hooks that check the order of accesses.
#pragma once

#include "compiler/checkers/hooks.hpp"

namespace scoria::compiler::checkers {

// Fills in the hooks from Hook::FirstOrder on.
void addOrderHooks(Hooks& hooks, CpuLevel cpu);

}  // namespace scoria::compiler::checkers
