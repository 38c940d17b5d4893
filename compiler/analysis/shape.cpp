#include "compiler/analysis/shape.hpp"

#include <algorithm>
#include <bit>

namespace scoria::compiler::analysis {
namespace {

using namespace ir;
using Kind = Shape::Kind;

constexpr uint32_t kAllZeros = 64;

Shape likely(int64_t stride) { return {Kind::Likely, stride}; }
Shape weakened(const Shape& shape) { return shape.hasStride() ? likely(shape.stride) : shape; }

Shape strided(Kind kind, uint64_t stride, Type type, uint32_t zeros) {
  if (kind > Kind::Likely) return {kind};
  return {kind, signExtend(stride, type), kind == Kind::Linear ? std::min(zeros, kAllZeros) : 0};
}

// If the lanes of a linear value differ only in their low bits, with no carry out of them: the number of those bits.
// Otherwise more than any type has.
uint32_t confinedBits(const Shape& shape, Type type, uint32_t lanes) {
  constexpr int64_t kLargestStride = int64_t{1} << 24;
  if (!shape.isLinear() || shape.stride < 0 || shape.stride > kLargestStride) return kAllZeros + 1;
  const auto bits = static_cast<uint32_t>(std::bit_width(static_cast<uint64_t>(shape.stride) * (lanes - 1)));
  return bits <= shape.lowZeros && bits < bitWidth(type) ? bits : kAllZeros + 1;
}

uint32_t zerosOf(uint64_t bits) { return static_cast<uint32_t>(std::countr_zero(bits)); }

// A quotient or a remainder. Shifts and masks are those by a power of two.
Shape shapeOfDivision(bool remainder, const Shape& a, uint64_t divisor, uint32_t confined, uint32_t lanes) {
  if (!a.hasStride()) return a;
  if (confined <= zerosOf(divisor)) {
    return remainder ? Shape{Kind::Linear, a.stride, std::min(a.lowZeros, zerosOf(divisor))} : Shape::uniform();
  }
  if (static_cast<uint64_t>(a.stride) <= divisor / lanes) return likely(remainder ? a.stride : 0);
  const bool divides = !remainder && a.stride > 0 && static_cast<uint64_t>(a.stride) % divisor == 0;
  return divides ? likely(static_cast<int64_t>(static_cast<uint64_t>(a.stride) / divisor)) : Shape::varying();
}

Shape shapeOfBitwise(const Node* node, const Shape& a, const Shape& b, uint32_t lanes) {
  const uint32_t confined = confinedBits(a, node->type, lanes);
  if (!b.isUniform()) return Shape::varying();
  if (confined <= b.lowZeros) {
    return node->op == Op::And ? Shape::uniform(b.lowZeros)
                               : Shape{Kind::Linear, a.stride, std::min(a.lowZeros, b.lowZeros)};
  }
  if (node->op != Op::And) return a.hasStride() && a.stride == 0 ? likely(0) : Shape::varying();
  const Node* mask = node->operands[1];
  if (!mask->isConstant()) return weakened(a);
  const int ones = std::countr_one(mask->imm);
  if (ones == 0) return shapeOfDivision(false, a, uint64_t{1} << zerosOf(mask->imm), confined, lanes);
  const Shape masked = shapeOfDivision(true, a, uint64_t{1} << std::min(ones, 63), confined, lanes);
  return masked.isLinear() ? a : masked;
}

uint32_t uniformZeros(const Node* node, std::span<const Shape> in) {
  switch (node->op) {
    case Op::Constant: return zerosOf(node->imm);
    case Op::Add:
    case Op::Sub:
    case Op::Or:
    case Op::UMin:
    case Op::Xor: return std::min(in[0].lowZeros, in[1].lowZeros);
    case Op::Mul: return std::min(in[0].lowZeros + in[1].lowZeros, kAllZeros);
    case Op::And: return std::max(in[0].lowZeros, in[1].lowZeros);
    case Op::Shl:
    case Op::ZExt:
    case Op::SExt:
    case Op::Narrow: return in[0].lowZeros;
    default: return 0;
  }
}

Shape shapeOfInput(const Node* node, uint32_t lanes) {
  if (node->op == Op::Argument) return Shape::varying();
  if (node->op != Op::Builtin) return Shape::uniform(node->isConstant() ? zerosOf(node->imm) : 0);
  if (static_cast<Builtin>(node->imm) == Builtin::LocalIndex) return {Kind::Linear, 1, zerosOf(lanes)};
  return static_cast<Builtin>(node->imm) == Builtin::Lane ? Shape{Kind::Linear, 1, kAllZeros} : Shape::uniform();
}

Shape shapeOfSubgroupOperation(const Node* node, std::span<const Shape> in, uint32_t lanes) {
  const uint32_t cluster = Reduction::unpack(node->imm).clusterSize;
  const bool uniform = node->op == Op::Ballot || node->op == Op::First ||
                       (node->op == Op::Shuffle && (in[0].isUniform() || in[1].isUniform())) ||
                       (node->op == Op::Reduce && (cluster == 0 || cluster >= lanes));
  return uniform ? Shape::uniform() : Shape::varying();
}

// Each combination of shapes costs a function another copy of its code, and a uniform float would save it little.
Shape shapeOfImport(const Node* node, const Shape& given) {
  return isFloat(node->type) ? Shape::varying() : Shape{given.kind, given.stride};
}

// For choices that mostly go one way, such as clamping a coordinate to the edge.
Shape shapeOfChoice(const Shape& a, const Shape& b) {
  if (a.isUniform() && b.isUniform()) return Shape::varying();
  return weakened(a.isUniform() ? b : b.isUniform() ? a : join(a, b));
}

}  // namespace

Shape join(const Shape& a, const Shape& b) {
  if (a.kind == Kind::Unset || b.kind == Kind::Unset) return a.kind == Kind::Unset ? b : a;
  const Kind kind = std::max(a.kind, b.kind);
  if (kind > Kind::Likely) return {kind};
  return a.stride == b.stride ? Shape{kind, a.stride, std::min(a.lowZeros, b.lowZeros)} : Shape{Kind::Regular};
}

Shape shapeOfOperation(const Node* node, std::span<const Shape> in, uint32_t lanes) {
  if (in.empty()) return shapeOfInput(node, lanes);
  if (node->op == Op::Import) return shapeOfImport(node, in[0]);
  if (node->op == Op::PeekQuads) return Shape::varying();
  if (familyOf(node->op) == Family::Subgroup) return shapeOfSubgroupOperation(node, in, lanes);
  if (std::ranges::all_of(in, &Shape::isUniform)) return Shape::uniform(uniformZeros(node, in));
  if (familyOf(node->op) == Family::Input) return Shape::varying();

  const Shape& a = in.front();
  const Shape& b = in.back();
  const Node* last = node->operands.back();
  const Type source = node->operands[0]->type;
  const Kind kind = std::max(a.kind, b.kind);
  const auto strideA = static_cast<uint64_t>(a.stride);
  const auto strideB = static_cast<uint64_t>(b.stride);
  const uint32_t confined = confinedBits(a, source, lanes);
  if (node->op == Op::Select && isInteger(node->type)) return a.isUniform() ? join(in[1], b) : shapeOfChoice(in[1], b);
  if (!isInteger(source)) return Shape::varying();

  switch (node->op) {
    case Op::Add: return strided(kind, strideA + strideB, source, uniformZeros(node, in));
    case Op::Sub: return strided(kind, strideA - strideB, source, uniformZeros(node, in));
    case Op::Mul:
      if (last->isConstant()) return strided(kind, strideA * last->imm, source, uniformZeros(node, in));
      [[fallthrough]];
    case Op::Shl:
      return kind <= Kind::Likely && strideA == 0 && strideB == 0 ? likely(0) : Shape{std::max(kind, Kind::Regular)};
    case Op::Narrow: return strided(kind, strideA, node->type, a.lowZeros);
    case Op::ZExt:
    case Op::SExt: return confined <= kAllZeros ? a : weakened(a);
    case Op::And:
    case Op::Or:
    case Op::Xor: return shapeOfBitwise(node, a, b, lanes);
    case Op::LShr:
    case Op::AShr:
      if (!last->isConstant()) return kind <= Kind::Likely && b.isUniform() ? likely(0) : Shape::varying();
      return shapeOfDivision(false, a, uint64_t{1} << last->imm % bitWidth(source), confined, lanes);
    case Op::UDiv:
    case Op::URem:
    case Op::SDiv:
    case Op::SRem: {
      const bool remainder = node->op == Op::URem || node->op == Op::SRem;
      const bool isUnsigned = node->op == Op::UDiv || node->op == Op::URem;
      if (!b.isUniform()) return Shape::varying();
      if (!last->isConstant()) return a.hasStride() ? likely(remainder ? a.stride : 0) : a;
      return shapeOfDivision(remainder, a, last->imm, isUnsigned ? confined : kAllZeros + 1, lanes);
    }
    case Op::UMin:
    case Op::UMax:
    case Op::SMin:
    case Op::SMax: return shapeOfChoice(a, b);
    case Op::ULt:
    case Op::SLt: return b.isUniform() && confined <= b.lowZeros ? Shape::uniform() : Shape::varying();
    default: return Shape::varying();
  }
}

}  // namespace scoria::compiler::analysis
