// Identities that the builder applies to each pure operation. They also give integer expressions one form, with
// constants outermost, so that neighbouring addresses differ only in their last term.
#pragma once

#include <span>

#include "compiler/ir/builder.hpp"

namespace scoria::compiler::ir {

// A simpler value that equals the operation, or null.
Value simplified(Builder& builder, Op op, Type type, std::span<const Value> operands, uint64_t imm);

}  // namespace scoria::compiler::ir
