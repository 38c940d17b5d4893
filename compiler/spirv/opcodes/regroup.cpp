#include "compiler/spirv/opcodes/regroup.hpp"

namespace scoria::compiler::spirv {

Scalars regroupBits(ir::Builder& builder, std::span<const ir::Value> sources, ir::Type type) {
  if (sources.empty()) return {};
  const uint32_t from = ir::bitWidth(sources[0]->type);
  const uint32_t to = ir::bitWidth(type);
  const auto bitsAt = [&](size_t position) {
    return (Expr(builder, sources[position / from]).bits() >> position % from).zext(ir::integerType(to));
  };
  Scalars results;
  for (size_t position = 0; position + to <= from * sources.size(); position += to) {
    Expr bits = bitsAt(position);
    for (uint32_t filled = from; filled < to; filled += from) bits = bits | bitsAt(position + filled) << filled;
    results.push_back(bits.convert(ir::Op::Bitcast, type));
  }
  return results;
}

}  // namespace scoria::compiler::spirv
