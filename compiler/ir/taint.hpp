// Makes the nodes by which an instruction says that its result is unset or undefined.
#pragma once

#include <array>

#include "abi/taint.hpp"
#include "compiler/ir/builder.hpp"

namespace scoria::compiler::ir {

// The taint of the builder's instruction where `condition` holds, and zero elsewhere.
inline Value taintWhere(Builder& builder, Value condition, TaintSource source) {
  Value taint = builder.u32(taintOf(builder.location(), source));
  return builder.select(condition, taint, builder.u32(0));
}

inline Value taintIf(Builder& builder, Value value, Value condition, TaintSource source) {
  if (condition->isConstant(0)) return value;
  return builder.effect(Op::Taint, value->type, std::array{value, taintWhere(builder, condition, source)});
}

inline void reportTaint(Builder& builder, Value taint) {
  if (!taint->isConstant(0)) builder.effect(Op::Report, Type::Void, std::array{taint});
}

}  // namespace scoria::compiler::ir
