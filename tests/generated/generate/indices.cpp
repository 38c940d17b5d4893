// Index expressions, and their bounds.
#include <algorithm>
#include <bit>

#include "tests/generated/generate/expressions.hpp"

namespace scoria::tests::generated {
namespace {

uint64_t builtinBound(const Program& program, Builtin which) {
  switch (which) {
    case Builtin::LocalIndex: return program.invocationsPerGroup() - 1;
    case Builtin::LocalX: return program.workgroupSize[0] - 1;
    case Builtin::LocalY: return program.workgroupSize[1] - 1;
    case Builtin::GlobalX: return program.workgroupSize[0] * program.groupCount[0] - 1;
    case Builtin::GlobalY: return program.workgroupSize[1] * program.groupCount[1] - 1;
    case Builtin::GroupX: return program.groupCount[0] - 1;
    case Builtin::GroupY: return program.groupCount[1] - 1;
    case Builtin::SubgroupId: return (program.invocationsPerGroup() - 1) / 4;
    default: return 64;
  }
}

}  // namespace

uint64_t Expressions::bound(const Node& node) const {
  if (node.type != kUint) return kUnbounded;
  const auto of = [&](size_t operand) { return bound(node[operand]); };
  switch (node.op) {
    case Op::Constant: return node.imm;
    case Op::Builtin: return builtinBound(draft_.program, static_cast<Builtin>(node.imm));
    case Op::Variable: return draft_.variableRules[node.imm].bound;
    case Op::Element:
      return node.imm == kArguments && node[0].op == Op::Constant ? draft_.argument(node[0].imm) : kUnbounded;
    case Op::Convert: return node[0].type.scalar == Scalar::U8 ? 255 : kUnbounded;
    case Op::Add: return std::min(of(0) + of(1), kUnbounded);
    case Op::Mul: return std::min(of(0) * of(1), kUnbounded);
    case Op::Shl: return std::min(of(0) << std::min<uint64_t>(of(1), 31), kUnbounded);
    case Op::Sub: return node[0].op == Op::Constant && of(1) <= of(0) ? of(0) : kUnbounded;
    case Op::Div: return node[1].op == Op::Constant ? of(0) / of(1) : of(0);
    case Op::Shr: return node[1].op == Op::Constant ? of(0) >> of(1) : of(0);
    case Op::Rem: return std::min(of(0), of(1) - 1);
    case Op::And:
    case Op::Min: return std::min(of(0), of(1));
    case Op::Or:
    case Op::Xor: return std::bit_ceil((of(0) | of(1)) + 1) - 1;
    case Op::Max: return std::max(of(0), of(1));
    case Op::Select: return std::max(of(1), of(2));
    default: return kUnbounded;
  }
}

Node Expressions::index(uint32_t depth) {
  const Node node = depth == 0 || random_.percent(20) ? indexLeaf() : indexOperation(depth - 1);
  return isConstant(node) ? constant(random_.below(10)) : node;
}

Node Expressions::indexBelow(uint32_t limit, uint32_t depth) { return confine(index(depth), limit); }

// At least one, and known either when the shader is compiled or only when it runs.
Node Expressions::smallUniform() {
  if (random_.percent(30)) return argument(random_.below(kArgumentCount));
  return constant(random_.pick({1U, 2U, 2U, 3U, 4U, 4U, 5U, 7U, 8U, 16U, 32U, 64U, draft_.program.workgroupSize[0]}));
}

Node Expressions::indexLeaf() {
  const std::vector<uint32_t> choices =
      variables([](Type type, Role role) { return type == kUint && role != Role::Data; });
  if (!choices.empty() && random_.percent(35)) return variable(draft_.program, random_.pick(choices));
  if (spread_ != Spread::Any || random_.percent(25)) {
    if (draft_.subgroups && random_.percent(10)) {
      return builtin(spread_ == Spread::Uniform ? Builtin::SubgroupSize : Builtin::SubgroupId);
    }
    return random_.percent(30) ? builtin(random_.pick({Builtin::GroupX, Builtin::GroupY})) : smallUniform();
  }
  if (draft_.subgroups && random_.percent(15)) return builtin(Builtin::Lane);
  if (random_.percent(15))
    return invocationId(Space::Pointer, random_.percent(50) && draft_.program.workgroupSize[2] == 1);
  return builtin(random_.pick({Builtin::LocalIndex, Builtin::LocalIndex, Builtin::LocalX, Builtin::LocalY,
                               Builtin::GlobalX, Builtin::GlobalX, Builtin::GlobalY}));
}

Node Expressions::indexOperation(uint32_t depth) {
  const Node a = index(depth);
  switch (random_.below(17)) {
    case 0:
    case 1:
    case 2: return operation(Op::Add, {a, index(depth)});
    case 3: return operation(random_.pick({Op::Add, Op::Sub}), {a, smallUniform()});
    case 4:
    case 5: return operation(Op::Mul, {a, smallUniform()});
    case 6: return operation(Op::Add, {operation(Op::Mul, {a, smallUniform()}), index(0)});
    case 7: return operation(random_.pick({Op::Div, Op::Rem}), {a, smallUniform()});
    case 8: return operation(random_.pick({Op::Shl, Op::Shr}), {a, constant(random_.between(1, 6))});
    case 9: {
      const uint32_t low = (1U << random_.between(1, 7)) - 1;
      return operation(random_.pick({Op::And, Op::And, Op::Or, Op::Xor}),
                       {a, constant(random_.pick({low, low, low + 1, ~low, low * 4, random_.below(256)}))});
    }
    case 10: return operation(random_.pick({Op::Min, Op::Max, Op::Sub, Op::Or, Op::And, Op::Mul}), {a, index(depth)});
    case 11: return operation(Op::Sub, {constant(std::min<uint64_t>(bound(a), 500)), a});
    case 12: return operation(Op::Select, {condition(depth), a, index(depth)});
    case 13: {
      // Through another width, near the point where that wraps or changes sign.
      const Scalar through = random_.pick({Scalar::U8, Scalar::I8, Scalar::U16, Scalar::I16, Scalar::I32, Scalar::U64});
      const uint64_t edge = largestOf(through) / random_.between(1, 2) + 1 - random_.pick({0U, 3U, 8U, 64U});
      const Node moved = withConstant(Op::Add, converted(a, through), edge);
      return converted(withConstant(random_.percent(50) ? Op::Shr : Op::Add, moved, random_.below(4)), Scalar::U32);
    }
    case 14: {
      // Signed arithmetic, as for a coordinate that is clamped to an edge.
      const Node moved = withConstant(Op::Sub, converted(a, Scalar::I32), random_.below(20));
      return converted(
          operation(random_.pick({Op::Max, Op::Div, Op::Shr}), {moved, constant(random_.between(1, 8), moved.type)}),
          Scalar::U32);
    }
    case 15: {
      const std::optional<Node> loaded = load(depth);
      return loaded ? reshaped(*loaded, kUint) : a;
    }
    default: return value(kUint, depth);
  }
}

Node Expressions::confine(const Node& node, uint32_t limit) {
  if (node.op == Op::Constant) return constant(node.imm % limit);
  if (bound(node) < limit) return node;
  switch (random_.below(4)) {
    case 0: return withConstant(Op::Min, node, limit - 1);
    case 1: return withConstant(Op::And, node, std::bit_floor(limit) - 1);
    default: return withConstant(Op::Rem, node, limit);
  }
}

}  // namespace scoria::tests::generated
