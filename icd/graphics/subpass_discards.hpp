// The discards that a render pass's initial layouts, loads and stores call for.
#pragma once

#include "icd/commands/bound_state.hpp"

namespace scoria::icd {

// Before the present subpass of the command buffer's render pass, and before any of its clears.
void recordSubpassDiscards(CommandBuffer& commands);

// Once the subpass has been begun.
void planDiscardsAfterSubpass(CommandBuffer& commands);

}  // namespace scoria::icd
