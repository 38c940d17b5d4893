#include "tests/generated/oracle/evaluator.hpp"

#include <algorithm>

#include "tests/generated/oracle/arithmetic.hpp"
#include "tests/generated/oracle/shapes.hpp"

namespace scoria::tests::generated {

Value Evaluator::evaluate(const Node& node, uint32_t invocation) {
  noteExecuted(node.op);
  const auto operand = [&](size_t i) { return evaluate(node[i], invocation); };
  switch (node.op) {
    case Op::Variable:
    case Op::Element:
    case Op::Part:
    case Op::Pointee: {
      const Value* value = locate(node, invocation, Access::Read);
      return value != nullptr ? *value : Value{};
    }
    case Op::Component: return {operand(0)[componentIndex(node, invocation)]};
    case Op::Constant: return {node.imm, node.imm, node.imm, node.imm};
    case Op::Builtin: return {builtin(static_cast<Builtin>(node.imm), invocation)};
    case Op::Address:
    case Op::Pick:
    case Op::Offset: return pointer(node, invocation);
    case Op::Construct: {
      Value vector{};
      for (size_t i = 0; i < node.operands.size(); ++i) vector[i] = operand(i)[0];
      return vector;
    }
    case Op::Select: return operand(operand(0)[0] != 0 ? 1 : 2);
    case Op::AndThen: return operand(0)[0] != 0 ? operand(1) : Value{0};
    case Op::OrElse: return operand(0)[0] != 0 ? Value{1} : operand(1);
    case Op::Sample: return sample(node, invocation);
    case Op::MatrixTimesVector:
    case Op::VectorTimesMatrix: return multiply(node, invocation);
    case Op::Fetch: return update(node, invocation);
    default: return eachComponent(node, invocation);
  }
}

Leaves Evaluator::evaluateLeaves(const Node& node, uint32_t invocation) {
  if (!node.type.isAggregate()) return {evaluate(node, invocation)};
  noteExecuted(node.op);
  if (node.op == Op::Select) return evaluateLeaves(node[evaluate(node[0], invocation)[0] != 0 ? 1 : 2], invocation);
  Leaves leaves;
  if (node.op == Op::Construct) {
    for (const Node& part : node.operands) {
      std::ranges::copy(evaluateLeaves(part, invocation), std::back_inserter(leaves));
    }
    return leaves;
  }
  const auto [record, first] = locateInRecord(node, invocation);
  leaves.resize(leafCount(program_, node.type));
  for (uint32_t i = 0; first && i < leaves.size(); ++i) {
    leaves[i] = *storage.element(record, *first + i, invocation, Access::Read).value;
  }
  return leaves;
}

void Evaluator::storeLeaves(const Node& place, uint32_t invocation, const Leaves& leaves) {
  const auto [record, first] = locateInRecord(place, invocation);
  for (uint32_t i = 0; first && i < leaves.size(); ++i) {
    *storage.element(record, *first + i, invocation, Access::Write).value = leaves[i];
  }
}

Evaluator::InRecord Evaluator::locateInRecord(const Node& place, uint32_t invocation) {
  noteExecuted(place.op);
  if (place.op == Op::Record) return {place.imm, 0};
  if (place.op != Op::Part) throw Undefined("a part of something that is not a record");
  const auto [record, first] = locateInRecord(place[0], invocation);
  const int64_t part = index(place[1], invocation);
  if (part >= 0 && part < program_.shapeOf(place[0].type).count) {
    if (!first) return {record};
    return {record, *first + firstLeafOf(program_, place[0].type, static_cast<uint32_t>(part))};
  }
  if (program_.arrays[record].isBuffer()) throw Undefined("an index passes an array in a buffer");
  prediction_.faults.emplace(statement, "out-of-bounds");
  return {record};
}

Value Evaluator::sample(const Node& node, uint32_t invocation) {
  const Array& texture = program_.arrays[node.imm];
  const auto wrapped = [&](const Node& coordinate, int64_t size) {
    const int64_t texel = index(coordinate, invocation);
    if (std::abs(texel) > 1024) throw Undefined("a coordinate is too large to be exact");
    return texture.repeats ? (texel % size + size) % size : std::clamp<int64_t>(texel, 0, size - 1);
  };
  const int64_t x = wrapped(node[0], texture.width);
  return texture.contents[wrapped(node[1], texture.length() / texture.width) * texture.width + x];
}

Value Evaluator::multiply(const Node& node, uint32_t invocation) {
  const Leaves columns = evaluateLeaves(node[0], invocation);
  const Value vector = evaluate(node[1], invocation);
  Value result{};
  for (uint32_t i = 0; i < node.type.components; ++i) {
    for (uint32_t k = 0; k < node[1].type.components; ++k) {
      result[i] += vector[k] * (node.op == Op::MatrixTimesVector ? columns[k][i] : columns[i][k]);
    }
    result[i] %= kLargestFloat + 1;
  }
  return result;
}

Value Evaluator::eachComponent(const Node& node, uint32_t invocation) {
  const Scalar from = node[0].type.scalar;
  const Value a = evaluate(node[0], invocation);
  const Value b = node.operands.size() > 1 ? evaluate(node[1], invocation) : Value{};
  Value result{};
  for (uint32_t i = 0; i < node.type.components; ++i) {
    result[i] = node.op == Op::Convert ? convert(from, node.type.scalar, a[i]) : calculate(node.op, from, a[i], b[i]);
  }
  return result;
}

Value Evaluator::pointer(const Node& node, uint32_t invocation) {
  if (node.op == Op::Address) return {node.imm};
  const Value first = evaluate(node[0], invocation);
  if (node.op == Op::Offset) return {first[0], first[1] + evaluate(node[1], invocation)[0]};
  const uint64_t member = node.type.family + first[0];
  if (member >= program_.arrays.size() || program_.arrays[member].family != node.type.family) {
    throw Undefined("a pointer is picked from another family");
  }
  return {member};
}

uint64_t Evaluator::builtin(Builtin which, uint32_t invocation) const {
  const uint32_t width = program_.workgroupSize[0];
  const uint32_t height = program_.workgroupSize[1];
  switch (which) {
    case Builtin::LocalIndex: return invocation;
    case Builtin::LocalX: return invocation % width;
    case Builtin::LocalY: return invocation / width % height;
    case Builtin::GlobalX: return group[0] * width + invocation % width;
    case Builtin::GlobalY: return group[1] * height + invocation / width % height;
    case Builtin::GroupX: return group[0];
    case Builtin::GroupY: return group[1];
    case Builtin::Lane: return invocation % subgroupSize_;
    case Builtin::SubgroupId: return invocation / subgroupSize_;
    default: return subgroupSize_;
  }
}

// SPIR-V takes every index as signed.
int64_t Evaluator::index(const Node& node, uint32_t invocation) {
  return numberOf(Scalar::I32, evaluate(node, invocation)[0]);
}

size_t Evaluator::componentIndex(const Node& node, uint32_t invocation) {
  const uint64_t component = evaluate(node[1], invocation)[0];
  if (component >= node[0].type.components) throw Undefined("a vector has no such component");
  return component;
}

Value* Evaluator::locate(const Node& place, uint32_t invocation, Access access) {
  Storage::Found found;
  if (place.op == Op::Variable) return &storage.variable(place.imm, invocation);
  if (place.op == Op::Element) {
    found = storage.element(place.imm, index(place[0], invocation), invocation, access);
  } else if (place.op == Op::Part) {
    const auto [record, leaf] = locateInRecord(place, invocation);
    if (leaf) found = storage.element(record, *leaf, invocation, access);
  } else if (place.op == Op::Pointee) {
    const Value base = evaluate(place[0], invocation);
    const int64_t element = static_cast<int64_t>(base[1]) + index(place[1], invocation);
    found = storage.element(base[0], element, invocation, access);
  } else {
    throw Undefined("a store to something that is not a place");
  }
  if (!found.fault.empty()) prediction_.faults.emplace(statement, found.fault);
  return found.value;
}

void Evaluator::store(const Node& place, uint32_t invocation, const Value& value) {
  if (place.op != Op::Component) {
    if (Value* whole = locate(place, invocation, Access::Write)) *whole = value;
    return;
  }
  const size_t component = componentIndex(place, invocation);
  if (Value* vector = locate(place[0], invocation, Access::Write)) (*vector)[component] = value[0];
}

Value Evaluator::update(const Node& atomic, uint32_t invocation) {
  const uint64_t operand = evaluate(atomic[1], invocation)[0];
  Value* cell = locate(atomic[0], invocation, atomic.op == Op::Fetch ? Access::Fetch : Access::Combine);
  if (cell == nullptr) return {};
  return std::exchange(*cell, {calculate(static_cast<Op>(atomic.imm), atomic[0].type.scalar, (*cell)[0], operand)});
}

Prediction Evaluator::finish() {
  for (uint32_t id = 0; id < program_.arrays.size(); ++id) {
    const Array& array = program_.arrays[id];
    prediction_.contents.push_back(array.isBuffer() || array.isImage() ? storage.contents(id) : std::vector<Value>{});
  }
  for (size_t op = 0; op < executed_.size(); ++op) {
    if (executed_[op]) prediction_.executed.insert(static_cast<Op>(op));
  }
  return std::move(prediction_);
}

}  // namespace scoria::tests::generated
