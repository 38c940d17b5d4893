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
  const uint32_t itemBytes = ir::byteSize(type) * count;
  const size_t items = window.builder().function().resources.tables[window.value()->imm].size() / itemBytes;
  const ir::Address address{window, umin(index, items - 1).sext(ir::Type::I64) * itemBytes};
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
