// The value of a pure operation on known operands, exactly as compiled code computes it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "compiler/ir/ops.hpp"

namespace scoria::compiler::ir {

// Operands and result are bit patterns, zero-extended. `source` is the type of the first operand. Gives nothing for
// operations that read the dispatch, and for results that only the generated code defines.
std::optional<uint64_t> evaluate(Op op, Type type, Type source, std::span<const uint64_t> operands);

// The operation that an atomic applies to memory. Not for loads, stores and exchanges.
Op operationOf(AtomicOp atomic);

double floatValue(Type type, uint64_t bits);
uint64_t floatBits(Type type, double value);

}  // namespace scoria::compiler::ir
