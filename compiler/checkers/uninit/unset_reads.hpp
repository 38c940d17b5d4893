// Reports reads of memory and of local variables that nothing has set.
#pragma once

#include "compiler/checkers/lane_accesses.hpp"
#include "compiler/runtime/call.hpp"

namespace scoria::compiler::checkers {

// For a load or an atomic that has just been made.
void checkUnsetReads(const LaneAccesses& accesses) noexcept;

// Serves ir::HostCall::Kind::UnsetLocal.
void reportUnsetLocal(const runtime::Call& call);

}  // namespace scoria::compiler::checkers
