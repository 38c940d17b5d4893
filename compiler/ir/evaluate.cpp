#include "compiler/ir/evaluate.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace scoria::compiler::ir {
namespace {

__extension__ using Wide = unsigned __int128;
__extension__ using SignedWide = __int128;

uint64_t reverseBits(uint64_t value, uint32_t width) {
  uint64_t result = 0;
  for (uint32_t bit = 0; bit < width; ++bit) result |= (value >> bit & 1) << (width - 1 - bit);
  return result;
}

std::optional<uint64_t> evaluateInteger(Op op, Type type, uint64_t a, uint64_t b) {
  const uint32_t width = bitWidth(type);
  const SignedWide x = signExtend(a, type);
  const SignedWide y = signExtend(b, type);
  switch (op) {
    case Op::Add: return a + b;
    case Op::Sub: return a - b;
    case Op::Mul: return a * b;
    case Op::UMulHigh: return static_cast<uint64_t>(Wide{a} * b >> width);
    case Op::SMulHigh: return static_cast<uint64_t>(x * y >> width);
    case Op::UDiv: return b == 0 ? a : a / b;
    case Op::SDiv: return b == 0 ? a : static_cast<uint64_t>(x / y);
    case Op::URem: return b == 0 ? 0 : a % b;
    case Op::SRem: return b == 0 ? 0 : static_cast<uint64_t>(x % y);
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::Shl: return a << b % width;
    case Op::LShr: return a >> b % width;
    case Op::AShr: return static_cast<uint64_t>(x >> b % width);
    case Op::UMin: return std::min(a, b);
    case Op::UMax: return std::max(a, b);
    case Op::SMin: return x < y ? a : b;
    case Op::SMax: return x > y ? a : b;
    case Op::PopCount: return std::popcount(a);
    case Op::LeadingZeros: return width - std::bit_width(a);
    case Op::TrailingZeros: return a == 0 ? width : std::countr_zero(a);
    case Op::BitReverse: return reverseBits(a, width);
    case Op::Eq: return a == b;
    case Op::Ne: return a != b;
    case Op::ULt: return a < b;
    case Op::ULe: return a <= b;
    case Op::SLt: return x < y;
    case Op::SLe: return x <= y;
    default: return std::nullopt;
  }
}

// A double holds more than twice the digits of a float, so rounding twice gives the correctly rounded result.
std::optional<uint64_t> evaluateFloat(Op op, Type type, uint64_t a, uint64_t b) {
  const double x = floatValue(type, a);
  const double y = floatValue(type, b);
  const uint64_t sign = uint64_t{1} << (bitWidth(type) - 1);
  switch (op) {
    case Op::FAdd: return floatBits(type, x + y);
    case Op::FSub: return floatBits(type, x - y);
    case Op::FMul: return floatBits(type, x * y);
    case Op::FDiv: return floatBits(type, x / y);
    case Op::FNeg: return a ^ sign;
    case Op::FAbs: return a & ~sign;
    case Op::FMin: return x < y ? a : b;
    case Op::FMax: return x > y ? a : b;
    case Op::Sqrt: return floatBits(type, std::sqrt(x));
    case Op::Floor: return floatBits(type, std::floor(x));
    case Op::Ceil: return floatBits(type, std::ceil(x));
    case Op::Trunc: return floatBits(type, std::trunc(x));
    case Op::FEq: return x == y;
    case Op::FLt: return x < y;
    case Op::FLe: return x <= y;
    case Op::FUnordered: return std::isunordered(x, y);
    default: return std::nullopt;
  }
}

std::optional<uint64_t> evaluateConversion(Op op, Type type, Type source, uint64_t a) {
  constexpr int64_t kExactInDouble = int64_t{1} << 53;
  switch (op) {
    case Op::ZExt:
    case Op::Narrow:
    case Op::Bitcast: return a;
    case Op::SExt: return signExtend(a, source);
    case Op::FConvert: return floatBits(type, floatValue(source, a));
    case Op::UToF:
    case Op::SToF: {
      const SignedWide value = op == Op::SToF ? SignedWide{signExtend(a, source)} : SignedWide{a};
      if (value > kExactInDouble || value < -kExactInDouble) return std::nullopt;
      return floatBits(type, static_cast<double>(value));
    }
    case Op::FToU:
    case Op::FToS: {
      const double value = floatValue(source, a);
      const double limit = std::ldexp(1.0, static_cast<int>(bitWidth(type)) - 1);
      if (value < limit && value > (op == Op::FToU ? -1 : -limit)) return static_cast<int64_t>(value);
      return std::nullopt;
    }
    default: return std::nullopt;
  }
}

}  // namespace

std::optional<uint64_t> evaluate(Op op, Type type, Type source, std::span<const uint64_t> operands) {
  const Family family = familyOf(op);
  if (family == Family::Input || family >= Family::Window) return std::nullopt;
  if (op == Op::Select) return operands[operands[0] != 0 ? 1 : 2];
  const uint64_t a = operands[0];
  const uint64_t b = operands.size() > 1 ? operands[1] : 0;
  const std::optional<uint64_t> result = family == Family::Convert ? evaluateConversion(op, type, source, a)
                                         : isFloat(source)         ? evaluateFloat(op, source, a, b)
                                                                   : evaluateInteger(op, source, a, b);
  if (!result) return std::nullopt;
  return *result & allOnes(type);
}

Op operationOf(AtomicOp atomic) {
  switch (atomic) {
    case AtomicOp::And: return Op::And;
    case AtomicOp::Or: return Op::Or;
    case AtomicOp::Xor: return Op::Xor;
    case AtomicOp::UMin: return Op::UMin;
    case AtomicOp::UMax: return Op::UMax;
    case AtomicOp::SMin: return Op::SMin;
    case AtomicOp::SMax: return Op::SMax;
    case AtomicOp::FAdd: return Op::FAdd;
    case AtomicOp::FMin: return Op::FMin;
    case AtomicOp::FMax: return Op::FMax;
    default: return Op::Add;
  }
}

double floatValue(Type type, uint64_t bits) {
  if (type == Type::F16) return static_cast<double>(std::bit_cast<_Float16>(static_cast<uint16_t>(bits)));
  if (type == Type::F32) return std::bit_cast<float>(static_cast<uint32_t>(bits));
  return std::bit_cast<double>(bits);
}

uint64_t floatBits(Type type, double value) {
  if (type == Type::F16) return std::bit_cast<uint16_t>(static_cast<_Float16>(value));
  if (type == Type::F32) return std::bit_cast<uint32_t>(static_cast<float>(value));
  return std::bit_cast<uint64_t>(value);
}

}  // namespace scoria::compiler::ir
