// Pointers, and the elements of arrays that an invocation may use.
#include "tests/generated/generate/expressions.hpp"

namespace scoria::tests::generated {
namespace {

Node flatten(const Node& row, uint32_t width, const Node& column) {
  return operation(Op::Add, {withConstant(Op::Mul, row, width), column});
}

}  // namespace

Node Expressions::pointer(uint32_t family, uint32_t depth) {
  const Type type{Scalar::Pointer, 1, family};
  const ArrayRules& rules = draft_.arrayRules[family];
  const std::vector<uint32_t> choices = variables([&](Type other, Role) { return other == type; });
  if (!choices.empty() && random_.percent(40)) return variable(draft_.program, random_.pick(choices));
  if (depth > 0) {
    const bool hasSlack = draft_.program.arrays[family].length() > rules.reach;
    if (hasSlack && random_.percent(40)) return {Op::Offset, type, {pointer(family, depth - 1), indexBelow(8, depth)}};
    if (rules.members > 1 && random_.percent(40)) return {Op::Pick, type, {indexBelow(rules.members, depth)}};
    if (rules.members > 1 && random_.percent(30)) {
      return operation(Op::Select, {condition(depth - 1), pointer(family, depth - 1), pointer(family, depth - 1)});
    }
  }
  return {Op::Address, type, {}, family + random_.below(rules.members)};
}

Node Expressions::groupIndex() const {
  return flatten(builtin(Builtin::GroupY), draft_.program.groupCount[0], builtin(Builtin::GroupX));
}

Node Expressions::invocationId(Space space, bool rowMajor) const {
  const Program& program = draft_.program;
  if (space == Space::Shared) {
    return rowMajor ? flatten(builtin(Builtin::LocalY), program.workgroupSize[0], builtin(Builtin::LocalX))
                    : builtin(Builtin::LocalIndex);
  }
  const uint32_t width = program.workgroupSize[0] * program.groupCount[0];
  if (width == program.invocationCount()) return builtin(Builtin::GlobalX);
  if (rowMajor) return flatten(builtin(Builtin::GlobalY), width, builtin(Builtin::GlobalX));
  return flatten(groupIndex(), program.invocationsPerGroup(), builtin(Builtin::LocalIndex));
}

Node Expressions::ownedIndex(uint32_t array, uint32_t depth) {
  const Space space = draft_.program.arrays[array].space;
  const Ownership& ownership = draft_.arrayRules[array].ownership;
  const Node id = invocationId(space, ownership.rowMajor);
  const Node n = argument(ownership.constant);
  const Node slot = random_.percent(60) ? constant(random_.below(ownership.slots)) : indexBelow(ownership.slots, depth);
  const auto strided = [&](const Node& position) {
    return ownership.slots == 1 ? position : flatten(position, ownership.slots, slot);
  };
  switch (ownership.form) {
    case Ownership::Form::Strided:
      return ownership.constant == 0 ? strided(id) : withConstant(Op::Add, strided(id), ownership.constant);
    case Ownership::Form::Planes: return flatten(slot, draft_.usersOf(space), id);
    case Ownership::Form::Reversed: return strided(operation(Op::Sub, {constant(draft_.usersOf(space) - 1), id}));
    case Ownership::Form::Swizzled: return strided(withConstant(Op::Xor, id, ownership.constant));
    case Ownership::Form::Rows:
      return operation(Op::Add, {operation(Op::Mul, {operation(Op::Div, {id, n}), withConstant(Op::Add, n, 1)}),
                                 operation(Op::Rem, {id, n})});
    case Ownership::Form::Halved: return strided(withConstant(Op::Shr, id, 1));
    case Ownership::Form::Leader:
      return space == Space::Shared ? confine(slot, draft_.arrayRules[array].reach) : strided(groupIndex());
    default: return operation(Op::Mul, {id, n});
  }
}

std::optional<Node> Expressions::ownershipTest(uint32_t array) const {
  const Ownership& ownership = draft_.arrayRules[array].ownership;
  if (ownership.form == Ownership::Form::Halved) {
    const Node id = invocationId(draft_.program.arrays[array].space, ownership.rowMajor);
    return withConstant(Op::Equal, withConstant(Op::And, id, 1), 0);
  }
  if (ownership.form != Ownership::Form::Leader) return std::nullopt;
  const uint32_t leader = ownership.constant * 9 % draft_.program.invocationsPerGroup();
  return withConstant(Op::Equal, builtin(Builtin::LocalIndex), leader);
}

// An index that may be a little past either end.
Node Expressions::strayIndex(const Node& node, uint32_t limit) {
  if (node.op == Op::Constant) return constant(node.imm % limit);
  if (random_.percent(70)) return confine(node, limit + random_.pick({1U, 3U, 300U}));
  return operation(Op::Sub, {confine(node, limit), constant(random_.between(1, 3))});
}

Node Expressions::elementAt(uint32_t array, const Node& at, bool bounded, uint32_t depth) {
  const Array& declared = draft_.program.arrays[array];
  const Node subscript = random_.percent(15) ? converted(at, Scalar::I32) : at;
  if (declared.space != Space::Pointer) return {Op::Element, declared.type, {subscript}, array};
  const Node base = pointer(array, depth);
  if (!bounded || random_.percent(80)) return {Op::Pointee, declared.type, {base, subscript}};
  return {Op::Pointee, declared.type, {{Op::Offset, base.type, {base, at}}, constant(0)}};
}

Expressions::Place Expressions::place(uint32_t array, uint32_t depth) {
  const ArrayRules& rules = draft_.arrayRules[array];
  if (draft_.useOf(array, context_) == Use::Owned) {
    return {elementAt(array, ownedIndex(array, depth), true, depth), ownershipTest(array)};
  }
  if (const Array& texture = draft_.program.arrays[array]; texture.space == Space::Texture && random_.percent(60)) {
    const auto coordinate = [&] { return withConstant(Op::Sub, indexBelow(200, depth), random_.pick({0U, 5U, 70U})); };
    return {{Op::Sample, texture.type, {coordinate(), coordinate()}, array}};
  }
  const Node at = index(depth + random_.below(2));
  if (rules.overrun && random_.percent(50)) return {elementAt(array, strayIndex(at, rules.reach), false, depth)};
  if (at.op == Op::Constant || bound(at) < rules.reach || random_.percent(50)) {
    return {elementAt(array, confine(at, rules.reach), true, depth)};
  }
  return {elementAt(array, at, true, depth), withConstant(Op::Less, at, rules.reach)};
}

}  // namespace scoria::tests::generated
