// The dot products of SPV_KHR_integer_dot_product.
#include <algorithm>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/regroup.hpp"

namespace scoria::compiler::spirv {
namespace {

struct DotRow {
  spv::Op opcode;
  bool firstSigned;
  bool secondSigned;
  bool accumulates;
};

constexpr DotRow kDots[] = {
    {spv::Op::OpSDot, true, true, false},        {spv::Op::OpUDot, false, false, false},
    {spv::Op::OpSUDot, true, false, false},      {spv::Op::OpSDotAccSat, true, true, true},
    {spv::Op::OpUDotAccSat, false, false, true}, {spv::Op::OpSUDotAccSat, true, false, true},
};

// A scalar holds four packed bytes.
std::vector<Expr> widenedFactors(const Object& operand, ir::Type type, bool isSigned) {
  ir::Builder& builder = *operand.builder;
  std::vector<Expr> factors;
  for (const ir::Value factor :
       regroupBits(builder, operand.scalars, operand.size() == 1 ? ir::Type::I8 : operand[0].type())) {
    factors.emplace_back(builder, builder.resize(factor, type, isSigned));
  }
  return factors;
}

Expr saturatingSum(Expr a, Expr b, bool isSigned) {
  const Expr sum = a + b;
  if (!isSigned) return select(ult(sum, a), -1, sum);
  const Expr limit = ashr(a, ir::bitWidth(a.type()) - 1) ^ (ir::allOnes(a.type()) / 2);
  return select(((sum ^ a) & (sum ^ b)) < 0, limit, sum);
}

}  // namespace

bool translateIntegerDot(Translator& translator, const Instruction& instruction) {
  const DotRow* row = std::ranges::find(kDots, instruction.op(), &DotRow::opcode);
  if (row == std::end(kDots)) return false;

  // Older validators do not check these instructions.
  const ir::Type type = translator.resultType(instruction).scalar;
  const auto integers = [&](size_t index) {
    const Object operand = translator.operand(instruction, index);
    if (!ir::isInteger(type) || operand.type->kind > Type::Kind::Vector || !ir::isInteger(operand.type->scalar)) {
      instruction.reject("is an integer dot product of something other than integers");
    }
    return operand;
  };
  const std::vector<Expr> a = widenedFactors(integers(0), type, row->firstSigned);
  const std::vector<Expr> b = widenedFactors(integers(1), type, row->secondSigned);
  if (a.size() != b.size()) instruction.reject("is a dot product of vectors that differ in length");

  Expr sum = a[0] * b[0];
  for (size_t i = 1; i < a.size(); ++i) sum = sum + a[i] * b[i];
  if (row->accumulates) sum = saturatingSum(sum, integers(2)[0].zext(type), row->firstSigned);
  translator.define(instruction, sum);
  return true;
}

}  // namespace scoria::compiler::spirv
