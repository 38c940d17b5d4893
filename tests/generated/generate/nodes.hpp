// Shorthand for making nodes. Operands are braced lists, whose order of evaluation is the same with every compiler.
#pragma once

#include <utility>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

using Nodes = std::vector<Node>;

inline Node constant(uint64_t bits, Type type = kUint) {
  return {Op::Constant, type, {}, bits & largestOf(type.scalar)};
}
inline Node builtin(Builtin which) { return {Op::Builtin, kUint, {}, static_cast<uint64_t>(which)}; }
inline Node variable(const Program& program, uint32_t id) { return {Op::Variable, program.variables[id].type, {}, id}; }
inline Node argument(uint32_t index) { return {Op::Element, kUint, {constant(index)}, kArguments}; }
inline Node statement(Op op, Nodes operands = {}, uint64_t imm = 0) { return {op, {}, std::move(operands), imm}; }

// A comparison, or an operation that gives the type of its last operand.
inline Node operation(Op op, Nodes operands) {
  const Type type = op >= Op::Less && op <= Op::NotEqual ? kBool : operands.back().type;
  return {op, type, std::move(operands)};
}

inline Node withConstant(Op op, const Node& node, uint64_t bits) {
  return operation(op, {node, constant(bits, node.type)});
}

inline Node component(const Node& vector, const Node& index) {
  return {Op::Component, {vector.type.scalar}, {vector, index}};
}

// Converts each component, by way of a byte if a float could otherwise go out of range.
inline Node converted(const Node& node, Scalar to) {
  const Scalar from = node.type.scalar;
  if (from == to) return node;
  const bool direct = isFloat(to) ? isFloat(from) || from == Scalar::U8 : !isFloat(from) || to != Scalar::I8;
  return {Op::Convert, {to, node.type.components}, {direct ? node : converted(node, Scalar::U8)}};
}

}  // namespace scoria::tests::generated
