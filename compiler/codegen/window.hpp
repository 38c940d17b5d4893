// Windows as compiled code holds them. Their lookups are pure, so they leave every loop that they can.
#pragma once

#include <cstdint>

#include "compiler/ir/function.hpp"
#include "compiler/llvm/code.hpp"

namespace scoria::compiler::codegen {

class Emitter;

// The byte at `offset` is at the host address origin + offset, and may be accessed if offset + biasBytes is below
// spanBytes, unsigned. Each member is a scalar where the lanes agree. A window may be smaller than the rule allows:
// the runtime decides about what falls outside.
struct Window {
  Val origin = nullptr;
  Val biasBytes = nullptr;
  Val spanBytes = nullptr;
  Val base = nullptr;  // the runtime's view: see runtime::Request
  Val rangeBytes = nullptr;
  Val start = nullptr;          // a device address in the buffer, which `base` need not be; null for other memory
  int64_t baseStrideBytes = 0;  // of a linear pointer, for which the members are those of lane zero
  bool hasSlack = false;        // kSlackBytes after the span are harmless to read and write back
  bool isGuess = false;         // the lanes' pointers differ, and only most likely share this buffer

  bool isUniform() const { return Code::countOf(origin) == 1 && Code::countOf(spanBytes) == 1; }
};

Window resolveWindow(Emitter& emitter, const ir::Node* node);
Window setWindow(Emitter& emitter, uint64_t slot);
Val privateAddress(Emitter& emitter, uint64_t window);

}  // namespace scoria::compiler::codegen
