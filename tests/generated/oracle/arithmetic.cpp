#include "tests/generated/oracle/arithmetic.hpp"

#include "tests/generated/oracle/oracle.hpp"

namespace scoria::tests::generated {
namespace {

bool isLess(Scalar scalar, uint64_t a, uint64_t b) {
  return isSigned(scalar) ? numberOf(scalar, a) < numberOf(scalar, b) : a < b;
}

uint64_t divide(Op op, Scalar scalar, uint64_t a, uint64_t b) {
  if (!isLess(scalar, 0, b)) throw Undefined("a divisor is not positive");
  if (!isSigned(scalar)) return op == Op::Div ? a / b : a % b;
  if (op == Op::Div) return static_cast<uint64_t>(numberOf(scalar, a) / numberOf(scalar, b));
  if (isLess(scalar, a, 0)) throw Undefined("a remainder of a negative number");
  return a % b;
}

uint64_t shift(Op op, Scalar scalar, uint64_t a, uint64_t b) {
  if (b >= bitsOf(scalar)) throw Undefined("a shift by the width or more");
  if (op == Op::Shl) return a << b;
  return isSigned(scalar) ? static_cast<uint64_t>(numberOf(scalar, a) >> b) : a >> b;
}

uint64_t calculateUnwrapped(Op op, Scalar scalar, uint64_t a, uint64_t b) {
  switch (op) {
    case Op::Not: return ~a;
    case Op::Add: return a + b;
    case Op::Sub: return a - b;
    case Op::Mul: return a * b;
    case Op::Div:
    case Op::Rem: return divide(op, scalar, a, b);
    case Op::And: return a & b;
    case Op::Or: return a | b;
    case Op::Xor: return a ^ b;
    case Op::Shl:
    case Op::Shr: return shift(op, scalar, a, b);
    case Op::Min: return isLess(scalar, a, b) ? a : b;
    case Op::Max: return isLess(scalar, a, b) ? b : a;
    case Op::Distance: return a < b ? b - a : a - b;
    case Op::Mean: return (a + b) / 2;
    case Op::Scale: return a * b / 256;
    case Op::Less: return isLess(scalar, a, b) ? 1 : 0;
    case Op::LessEqual: return isLess(scalar, b, a) ? 0 : 1;
    case Op::Equal: return a == b ? 1 : 0;
    case Op::NotEqual: return a != b ? 1 : 0;
    default: throw std::logic_error("not an operation on components");
  }
}

}  // namespace

int64_t numberOf(Scalar scalar, uint64_t bits) {
  const uint32_t unused = isSigned(scalar) ? 64 - bitsOf(scalar) : 0;
  return static_cast<int64_t>(bits << unused) >> unused;
}

uint64_t convert(Scalar from, Scalar to, uint64_t bits) {
  const auto number = static_cast<uint64_t>(numberOf(from, bits));
  const uint64_t largest = isSigned(to) ? largestOf(to) / 2 : largestOf(to);
  if ((isFloat(from) || isFloat(to)) && number > largest) throw Undefined("a float is out of range");
  return number & largestOf(to);
}

uint64_t calculate(Op op, Scalar scalar, uint64_t a, uint64_t b) {
  return calculateUnwrapped(op, scalar, a, b) & largestOf(scalar);
}

}  // namespace scoria::tests::generated
