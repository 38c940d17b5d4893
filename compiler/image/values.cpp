#include "compiler/image/values.hpp"

#include <algorithm>

namespace scoria::compiler::image {

Expr reinterpret(Expr value, ir::Type type) {
  if (value.type() == type) return value;
  const Expr bits = (value.isFloat() ? value.bits() : value).zext(ir::integerType(ir::bitWidth(type)));
  return ir::isFloat(type) ? bits.asFloat() : bits;
}

Expr tableWindow(ir::Builder& builder, std::span<const std::byte> bytes) {
  auto& tables = builder.function().resources.tables;
  auto found = std::ranges::find_if(tables, [&](const auto& table) { return std::ranges::equal(table, bytes); });
  if (found == tables.end()) found = tables.emplace(found, bytes.begin(), bytes.end());
  return {builder, builder.window(ir::Op::TableWindow, {}, found - tables.begin())};
}

Values loadItem(Expr window, Expr index, ir::Type type, uint32_t count) {
  const ir::Address address{window, index.sext(ir::Type::I64) * (ir::byteSize(type) * count)};
  Values values;
  for (ir::Value value : window.builder().load(address, type, count, {.readOnly = true})) {
    values.push_back(index.like(value));
  }
  return values;
}

Values branch(Expr condition, const std::function<Values()>& ifTrue, const std::function<Values()>& ifFalse) {
  ir::Builder& builder = condition.builder();
  if (condition.value()->isConstant()) return condition.value()->isConstant(0) ? ifFalse() : ifTrue();
  std::vector<ir::Variable> variables;
  builder.beginIf(condition);
  for (const Expr value : ifTrue()) builder.set(variables.emplace_back(builder.variable(value.type())), value);
  builder.beginElse();
  Values values = ifFalse();
  for (size_t i = 0; i < values.size(); ++i) builder.set(variables[i], values[i]);
  builder.endIf();
  for (size_t i = 0; i < values.size(); ++i) values[i] = condition.like(builder.get(variables[i]));
  return values;
}

}  // namespace scoria::compiler::image
