#include "compiler/ir/upper_bound.hpp"

#include <algorithm>
#include <bit>

namespace scoria::compiler::ir {
namespace {

constexpr int kBoundDepth = 9;

uint64_t builtinBound(Builtin which, const Resources& resources) {
  const auto& size = resources.workgroupSize;
  const uint64_t lastIndex = uint64_t{size[0]} * size[1] * size[2] - 1;
  switch (which) {
    case Builtin::LocalIndex: return lastIndex;
    case Builtin::LocalRow: return lastIndex / size[0];
    case Builtin::SubgroupId:
      return lastIndex / (resources.runsByRows ? size[0] : std::max(resources.subgroupSize, 1U));
    case Builtin::Lane: return (resources.subgroupSize != 0 ? resources.subgroupSize : 64) - 1;
    default: return allOnes(Type::I32);
  }
}

uint64_t boundAtDepth(Value value, const Resources& resources, int depth) {
  if (value->isConstant()) return value->imm;
  const uint64_t any = allOnes(value->type);
  if (depth == 0) return any;
  const auto of = [&](size_t operand) { return boundAtDepth(value->operands[operand], resources, depth - 1); };
  const Node* last = value->operands.empty() ? value : value->operands.back();
  uint64_t result = 0;
  switch (value->op) {
    case Op::Builtin: return builtinBound(static_cast<Builtin>(value->imm), resources);
    case Op::Add: return __builtin_add_overflow(of(0), of(1), &result) ? any : std::min(result, any);
    case Op::Mul: return __builtin_mul_overflow(of(0), of(1), &result) ? any : std::min(result, any);
    case Op::And:
    case Op::UMin: return std::min(of(0), of(1));
    case Op::Or:
    case Op::Xor: return ~uint64_t{0} >> std::countl_zero(of(0) | of(1) | 1);
    case Op::UMax: return std::max(of(0), of(1));
    case Op::Select: return std::max(of(1), of(2));
    case Op::UDiv: return last->isConstant() && last->imm != 0 ? of(0) / last->imm : of(0);
    case Op::URem: return std::min(of(0), std::max<uint64_t>(of(1), 1) - 1);
    case Op::LShr: return last->isConstant() ? of(0) >> last->imm % bitWidth(value->type) : of(0);
    case Op::ZExt:
    case Op::Narrow: return std::min(of(0), any);
    case Op::SExt: result = of(0); return result <= allOnes(last->type) / 2 ? result : any;
    case Op::PopCount:
    case Op::LeadingZeros:
    case Op::TrailingZeros: return bitWidth(value->type);
    default: return any;
  }
}

}  // namespace

uint64_t upperBound(Value value, const Resources& resources) { return boundAtDepth(value, resources, kBoundDepth); }

}  // namespace scoria::compiler::ir
