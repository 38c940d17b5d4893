// Hands accesses to the runtime, in as few instructions as possible: there is one such call for every check.
#pragma once

#include <vector>

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

// Returns the results of all members, in order.
std::vector<Val> accessSlowly(Emitter& emitter, const analysis::AccessGroup& group);

void reportMisaligned(Emitter& emitter, const analysis::AccessGroup& group, const analysis::AccessGroup::Member& member,
                      Val lanes, uint32_t counter);

}  // namespace scoria::compiler::codegen
