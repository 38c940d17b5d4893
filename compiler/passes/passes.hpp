// The passes over the intermediate form. Each one's source file says why it exists.
#pragma once

#include <functional>
#include <string_view>

#include "compiler/ir/function.hpp"

namespace scoria::compiler::passes {

ir::Function thinJumps(ir::Function function);
ir::Function closeScopes(ir::Function function);
ir::Function promoteMemory(ir::Function function);
ir::Function promoteVariables(ir::Function function);
ir::Function removeDeadCode(ir::Function function);
ir::Function placeInvocations(ir::Function function);
ir::Function fuseMultiplies(ir::Function function);
ir::Function unrollLoops(ir::Function function);
ir::Function boundCounters(ir::Function function);
ir::Function flattenBranches(ir::Function function);
ir::Function mergeCounts(ir::Function function);

// For an optimised function that will run on this many lanes.
ir::Function narrowLoneLanes(ir::Function function, uint32_t lanes);

using PassObserver = std::function<void(std::string_view pass, const ir::Function& result)>;

// Runs the passes in order. Afterwards no variables remain, and every value is used only inside its own region.
ir::Function optimize(ir::Function function, const PassObserver& observer = {});

}  // namespace scoria::compiler::passes
