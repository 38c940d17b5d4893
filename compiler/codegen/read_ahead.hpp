// Loads the streams of a loop several iterations at a time.
#pragma once

#include <vector>

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

// Just before a loop: enters in Emitter::wordsAhead the groups that gain from it.
void beginReadingAhead(Emitter& emitter, const ir::Node* loop);

// The result of such a group. `otherwise` loads it in the usual way, near the end of its buffer.
std::vector<Val> readAhead(Emitter& emitter, const analysis::AccessGroup& group, const Emitter::Choice& otherwise);

}  // namespace scoria::compiler::codegen
