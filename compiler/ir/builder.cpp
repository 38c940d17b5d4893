// The builder's values and effects.
#include "compiler/ir/builder.hpp"

#include <algorithm>
#include <array>

#include "compiler/ir/algebra.hpp"
#include "compiler/ir/evaluate.hpp"

namespace scoria::compiler::ir {

Builder::Builder(Function& function) : function_(function) {
  frames_.push_back({.region = &function.body(), .entered = true});
}

Node* Builder::append(Op op, Type type, std::span<const Value> operands, uint64_t imm) {
  Node* node = function_.create(op, type);
  node->operands.assign(operands.begin(), operands.end());
  node->imm = imm;
  node->location = location_;
  if (reachable_ && op != Op::Constant) frames_.back().region->push_back(node);
  return node;
}

void Builder::addResult(Node* node, Type type) {
  Node* result = function_.create(Op::Result, type);
  result->target = node;
  result->imm = node->results.size();
  node->results.push_back(result);
}

Value Builder::constant(Type type, uint64_t bits) {
  const ValueTable::Key key{Op::Constant, type, false, bits & allOnes(type), {}};
  const uint32_t hash = key.hash();
  if (Value found = constants_.find(key, hash)) return found;
  Node* node = append(Op::Constant, type, {}, key.imm);
  constants_.add(node, hash);
  return node;
}

Value Builder::floating(Type type, double value) { return constant(type, floatBits(type, value)); }

Value Builder::pure(Op op, Type type, std::span<const Value> operands, uint64_t imm) {
  if (op == Op::Constant) return constant(type, imm);
  if (Value simpler = simplified(*this, op, type, operands, imm)) return simpler;
  const ValueTable::Key key{op, type, exact_ && familyOf(op) == Family::Float, imm, operands};
  const uint32_t hash = key.hash();
  if (Value found = available_.find(key, hash, frames_.back().sealId)) return found;

  Node* node = append(op, type, operands, imm);
  node->exact = key.exact;
  if (reachable_) available_.add(node, hash);
  return node;
}

Value Builder::resize(Value a, Type type, bool isSigned) {
  if (bitWidth(type) <= bitWidth(a->type)) return convert(Op::Narrow, type, a);
  return convert(isSigned ? Op::SExt : Op::ZExt, type, a);
}

Variable Builder::variable(Type type) {
  auto& variables = function_.resources.variables;
  variables.push_back(type);
  return Variable{static_cast<uint32_t>(variables.size() - 1)};
}

Value Builder::get(Variable variable) {
  const auto index = static_cast<uint32_t>(variable);
  return append(Op::Get, function_.resources.variables[index], {}, index);
}

void Builder::set(Variable variable, Value value) {
  append(Op::Set, Type::Void, std::array{value}, static_cast<uint32_t>(variable));
}

Node* Builder::effect(Op op, Type type, std::span<const Value> operands, uint64_t imm, Access access,
                      std::span<const Type> results) {
  Node* node = append(op, type, operands, imm);
  node->access = access;
  node->results.reserve(results.size());
  for (const Type result : results) addResult(node, result);
  return node;
}

uint32_t Builder::declareCall(HostCall call) {
  Resources& resources = function_.resources;
  const auto number = static_cast<uint32_t>(resources.calls.size());
  if (frames_.back().sealId != 0) {
    const uint32_t instruction = resources.locations[static_cast<size_t>(location_)].instructionWord;
    const auto [entry, added] = sealedCalls_.try_emplace({instruction, call.words}, number);
    if (!added) return entry->second;
  }
  resources.calls.push_back(std::move(call));
  return number;
}

std::span<const Value> Builder::load(const Address& address, Type type, uint32_t components, Access access) {
  std::array<Type, kMaxComponents> types{};
  types.fill(type);
  const std::array operands{address.window, address.offset, address.valid ? address.valid : boolean(true)};
  return effect(Op::Load, Type::Void, operands, 0, access, std::span(types).first(components))->results;
}

void Builder::store(const Address& address, std::span<const Value> components, Access access) {
  std::array<Value, kDataOperand + kMaxComponents> operands{address.window, address.offset,
                                                            address.valid ? address.valid : boolean(true)};
  std::ranges::copy(components, operands.begin() + kDataOperand);
  effect(Op::Store, Type::Void, std::span(operands).first(kDataOperand + components.size()), 0, access);
}

Value Builder::atomic(const Address& address, Type type, Access access, Value value, Value comparator) {
  Value zero = constant(type, 0);
  const std::array operands{address.window, address.offset, address.valid ? address.valid : boolean(true),
                            value ? value : zero, comparator ? comparator : zero};
  return effect(Op::Atomic, Type::Void, operands, 0, access, std::array{type})->results[0];
}

}  // namespace scoria::compiler::ir
