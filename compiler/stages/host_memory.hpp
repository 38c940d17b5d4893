// How compiled stages reach the rasteriser's own memory, which needs no checks.
#pragma once

#include <array>
#include <cstddef>

#include "abi/batch.hpp"
#include "compiler/maths/expr.hpp"

namespace scoria::compiler::stages {

using namespace graphics;
using maths::Expr;

// A member of the Batch.
inline Expr batchField(ir::Builder& builder, ir::Type type, size_t offsetBytes) {
  return {builder, builder.pure(ir::Op::Parameter, type, {}, offsetBytes)};
}

inline Expr stepNumber(ir::Builder& builder) { return {builder, builder.builtin(ir::Builtin::GroupX)}; }
inline Expr laneNumber(ir::Builder& builder) { return {builder, builder.builtin(ir::Builtin::Lane)}; }

inline Expr peek(Expr address, ir::Type type, size_t offsetBytes) {
  return address.like(address.builder().pure(ir::Op::Peek, type, {address}, offsetBytes));
}

inline Expr loadLanes(Expr address, ir::Type type, size_t offsetBytes = 0, ir::Access access = {}) {
  return address.like(
      address.builder()
          .effect(ir::Op::LoadLanes, ir::Type::Void, std::array{address.value()}, offsetBytes, access, std::array{type})
          ->results[0]);
}

inline void storeActiveLanes(Expr address, size_t offsetBytes, ir::Value value) {
  ir::Builder& builder = address.builder();
  builder.effect(ir::Op::StoreLanes, ir::Type::Void, std::array{address.value(), value, builder.boolean(true)},
                 offsetBytes);
}

// The elements of inactive lanes become anything.
inline void storeAllLanes(Expr address, size_t offsetBytes, ir::Value value) {
  address.builder().effect(ir::Op::StoreLanes, ir::Type::Void, std::array{address.value(), value}, offsetBytes);
}

}  // namespace scoria::compiler::stages
