// For the `lifetime` check: marks the buffers and images that a shader reaches, as abi/uses.hpp says.
#pragma once

#include "compiler/codegen/emitter.hpp"

namespace scoria::compiler::codegen {

// For a group that has passed its bounds check. A window is looked up ahead of its branch, so that alone is no use.
void markUse(Emitter& emitter, const analysis::AccessGroup& group);

}  // namespace scoria::compiler::codegen
