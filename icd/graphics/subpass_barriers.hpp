// Records what orders the subpasses of a render pass, for the checks: its dependencies, given and implicit, and the
// changes of layout within them. Nothing is recorded unless the order is followed.
#pragma once

#include "icd/commands/bound_state.hpp"

namespace scoria::icd {

void recordBarriersBeforeSubpass(CommandBuffer& commands, const RenderPassInstance& instance);
void recordBarriersAfterPass(CommandBuffer& commands, const RenderPassInstance& instance);

// Dynamic rendering has none, but is a pass all the same.
void recordRenderingBegin(CommandBuffer& commands, bool resumes);
void recordRenderingEnd(CommandBuffer& commands);

}  // namespace scoria::icd
