// Values of any type, and conditions.
#include <algorithm>

#include "tests/generated/generate/expressions.hpp"

namespace scoria::tests::generated {

std::vector<uint32_t> Expressions::variables(const std::function<bool(Type, Role)>& wanted) const {
  std::vector<uint32_t> found;
  for (uint32_t id = kChecksum + 1; id < draft_.program.variables.size(); ++id) {
    const Variable& declared = draft_.program.variables[id];
    const Role role = draft_.variableRules[id].role;
    const bool visible = declared.function == kGlobal || declared.function == context_.function;
    const bool fits = spread_ == Spread::Uniform
                          ? std::ranges::count(context_.uniformCounters, id) != 0
                          : spread_ == Spread::Any || role == Role::Steady || role == Role::Counter;
    if (visible && fits && wanted(declared.type, role)) found.push_back(id);
  }
  return found;
}

std::vector<uint32_t> Expressions::arrays(const std::function<bool(const Array&, Use)>& wanted) const {
  std::vector<uint32_t> found;
  for (uint32_t id = 0; id < draft_.program.arrays.size(); ++id) {
    const Array& array = draft_.program.arrays[id];
    const bool visible = id != kResults && (array.function == kGlobal || array.function == context_.function);
    if (visible && array.family == id && !array.type.isAggregate() && wanted(array, draft_.useOf(id, context_)))
      found.push_back(id);
  }
  return found;
}

// glslang would fold such an expression, which tests nothing and can make an index a compile error.
bool Expressions::isConstant(const Node& node) const {
  if (node.op == Op::Element && draft_.program.arrays[node.imm].space != Space::Constant) return false;
  if (node.op == Op::Variable || node.op == Op::Builtin || node.op == Op::Pointee || node.op == Op::Sample)
    return false;
  return std::ranges::all_of(node.operands, [&](const Node& operand) { return isConstant(operand); });
}

Node Expressions::value(Type type, uint32_t depth) {
  if (type.scalar == Scalar::Pointer) return pointer(type.family, depth);
  if (type.isAggregate()) return aggregate(type, depth);
  if (type == kBool) return condition(depth);
  const Node node = depth == 0 || random_.percent(25) ? leaf(type, depth) : arithmetic(type, depth - 1);
  return isConstant(node) ? literal(type) : node;
}

Node Expressions::literal(Type type) {
  const uint64_t largest = largestOf(type.scalar);
  return constant(
      random_.pick<uint64_t>({random_.below(4), random_.below(20), random_.bits(), largest - random_.below(3),
                              largest / 2 + random_.below(2), uint64_t{1} << random_.below(bitsOf(type.scalar))}),
      type);
}

Node Expressions::leaf(Type type, uint32_t depth) {
  if (random_.percent(15)) return literal(type);
  if (depth > 0 && random_.percent(60)) {
    if (const std::optional<Node> loaded = load(depth - 1)) return reshaped(*loaded, type);
  }
  const bool exact = random_.percent(70);
  const std::vector<uint32_t> choices =
      variables([&](Type other, Role) { return exact ? other == type : other.scalar != Scalar::Pointer; });
  if (choices.empty() || random_.percent(25)) return reshaped(index(depth), type);
  return reshaped(variable(draft_.program, random_.pick(choices)), type);
}

Node Expressions::reshaped(const Node& node, Type type) {
  if (node.type.components == type.components) return converted(node, type.scalar);
  if (node.type.components > 1) {
    return reshaped(component(node, indexBelow(node.type.components, random_.below(2))), type);
  }
  Nodes components{converted(node, type.scalar)};
  while (components.size() < type.components) components.push_back(value({type.scalar}, 0));
  std::swap(components[0], components[random_.below(type.components)]);
  return {Op::Construct, type, components};
}

std::optional<Node> Expressions::load(uint32_t depth) {
  const std::vector<uint32_t> choices = arrays(
      [&](const Array&, Use use) { return use == Use::Input || (use != Use::Combined && spread_ == Spread::Any); });
  if (choices.empty()) return std::nullopt;
  const auto [element, guard] = place(random_.pick(choices), depth);
  return guard ? operation(Op::Select, {*guard, element, value(element.type, 0)}) : element;
}

Node Expressions::arithmetic(Type type, uint32_t depth) {
  if (random_.percent(12)) return operation(Op::Select, {condition(depth), value(type, depth), value(type, depth)});
  if (random_.percent(10)) return reshaped(value(random_.pick(draft_.types), depth), type);
  const Node a = value(type, depth);
  const Node b = value(type, depth);
  if (isFloat(type.scalar)) {
    const Op product = type.scalar == Scalar::F16 ? Op::Mean : Op::Scale;  // a half cannot hold the product
    return operation(random_.pick({Op::Min, Op::Max, Op::Distance, Op::Mean, product}), {a, b});
  }
  const Op op = random_.pick({Op::Add, Op::Add, Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Rem, Op::And, Op::Or, Op::Xor,
                              Op::Xor, Op::Shl, Op::Shr, Op::Min, Op::Max, Op::Not});
  const auto masked = [&](const Node& node, uint64_t mask) {
    return node.op == Op::Constant ? constant(node.imm & mask, type) : withConstant(Op::And, node, mask);
  };
  const uint64_t positive = largestOf(type.scalar) >> (isSigned(type.scalar) ? 1 : 0);
  switch (op) {
    case Op::Not: return operation(op, {a});
    case Op::Shl:
    case Op::Shr: return operation(op, {a, masked(b, bitsOf(type.scalar) - 1)});
    case Op::Div:
    case Op::Rem: {
      const Node divisor = masked(b, random_.percent(50) ? positive : 31);
      return operation(op, {op == Op::Rem && isSigned(type.scalar) ? masked(a, positive) : a,
                            b.op == Op::Constant ? constant(std::max<uint64_t>(divisor.imm, 1), type)
                                                 : withConstant(Op::Max, divisor, 1)});
    }
    default: return operation(op, {a, b});
  }
}

Node Expressions::condition(uint32_t depth) {
  if (depth > 0 && random_.percent(20)) {
    const Op op = random_.pick({Op::AndThen, Op::OrElse, Op::Not});
    return op == Op::Not ? operation(op, {condition(depth - 1)})
                         : operation(op, {condition(depth - 1), condition(depth - 1)});
  }
  const std::vector<uint32_t> flags = variables([](Type type, Role) { return type == kBool; });
  if (!flags.empty() && random_.percent(20)) return variable(draft_.program, random_.pick(flags));

  const Op compare = random_.pick({Op::Less, Op::Less, Op::LessEqual, Op::Equal, Op::NotEqual});
  const uint32_t inner = depth > 0 ? depth - 1 : 0;
  Node node;
  if (random_.percent(25)) {
    const Type type{random_.pick(draft_.types).scalar};
    node = operation(compare, {value(type, inner), value(type, inner)});
  } else if (random_.percent(25)) {
    node = operation(compare, {index(inner), index(inner)});
  } else {
    // A constant within the index's range, so that both ways are likely to be taken.
    const bool ordered = compare == Op::Less || compare == Op::LessEqual;
    const Node left = indexBelow(ordered ? random_.pick({4U, 64U, 1000U}) : random_.between(2, 4), depth);
    const uint32_t threshold = random_.below(bound(left) + 1);
    node = withConstant(compare, left, threshold > 8 && random_.percent(40) ? threshold / 8 * 8 : threshold);
  }
  return isConstant(node) ? withConstant(Op::Less, argument(random_.below(kArgumentCount)), 4) : node;
}

}  // namespace scoria::tests::generated
