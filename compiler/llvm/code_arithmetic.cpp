// Code's arithmetic. No operation traps or gives poison, since each also runs for inactive lanes.
#include <algorithm>
#include <bit>
#include <initializer_list>

#include "compiler/llvm/code_state.hpp"

namespace scoria::compiler {
namespace {

using ir::Op;
using ir::Type;
namespace Intrinsic = llvm::Intrinsic;

Val beside(Val a, Operand b) {
  if (b.value) return b.value;
  const uint32_t bits = a->getType()->getScalarSizeInBits();
  return llvm::ConstantInt::get(a->getType()->getScalarType(), b.number & ~uint64_t{0} >> (64 - bits));
}

void widen(Code& code, std::initializer_list<Val*> values) {
  uint32_t count = 1;
  for (const Val* value : values) count = std::max(count, Code::countOf(*value));
  for (Val* value : values) *value = code.splat(*value, count);
}

// x86 cannot divide vectors of integers, but a double holds the quotient of two 32-bit numbers exactly enough. Adding
// a half keeps a product with the rounded reciprocal from falling just short of a whole number.
Val quotientThroughDoubles(Code& code, bool isSigned, Val a, Val b) {
  const Type type = Code::formOf(a).type;
  const auto toDouble = [&](Val value) { return code.convert(isSigned ? Op::SToF : Op::UToF, Type::F64, value); };
  const auto number = [&](double value) { return code.constant(Type::F64, std::bit_cast<uint64_t>(value)); };
  Val quotient = nullptr;
  if (!isSigned && Code::countOf(b) == 1) {
    Val reciprocal = code.op(Op::FDiv, number(1), toDouble(b));
    quotient = code.op(Op::FMul, code.op(Op::FAdd, toDouble(a), number(0.5)), reciprocal);
  } else {
    quotient = code.op(Op::FDiv, toDouble(a), toDouble(b));
  }
  return code.resize(code.convert(isSigned || type != Type::I32 ? Op::FToS : Op::FToU, Type::I32, quotient), type);
}

Val divide(Code& code, Op op, Val a, Val b) {
  const bool isSigned = op == Op::SDiv || op == Op::SRem;
  const bool remainder = op == Op::URem || op == Op::SRem;
  const Type type = Code::formOf(a).type;
  Val undefined = code.op(Op::Eq, b, 0);
  if (isSigned) {
    Val lowest = code.op(Op::Eq, a, ir::allOnes(type) / 2 + 1);
    undefined = code.either(undefined, code.both(lowest, code.op(Op::Eq, b, -1)));
  }
  b = code.select(undefined, code.constant(type, 1), b);
  if (std::max(Code::countOf(a), Code::countOf(b)) > 1 && type != Type::I64 && !Code::known(b)) {
    Val quotient = quotientThroughDoubles(code, isSigned, a, b);
    return remainder ? code.op(Op::Sub, a, code.mul(quotient, b)) : quotient;
  }
  widen(code, {&a, &b});
  auto& builder = code.state().builder;
  if (remainder) return isSigned ? builder.CreateSRem(a, b) : builder.CreateURem(a, b);
  return isSigned ? builder.CreateSDiv(a, b) : builder.CreateUDiv(a, b);
}

Val multiplyHigh(Code::State& state, bool isSigned, Val a, Val b) {
  auto& builder = state.builder;
  const uint32_t bits = a->getType()->getScalarSizeInBits();
  llvm::Type* wide = a->getType()->getWithNewBitWidth(2 * bits);
  Val product = builder.CreateMul(builder.CreateIntCast(a, wide, isSigned), builder.CreateIntCast(b, wide, isSigned));
  return builder.CreateTrunc(builder.CreateLShr(product, bits), a->getType());
}

llvm::CmpInst::Predicate predicateOf(Op op) {
  switch (op) {
    case Op::Eq: return llvm::CmpInst::ICMP_EQ;
    case Op::Ne: return llvm::CmpInst::ICMP_NE;
    case Op::ULt: return llvm::CmpInst::ICMP_ULT;
    case Op::ULe: return llvm::CmpInst::ICMP_ULE;
    case Op::SLt: return llvm::CmpInst::ICMP_SLT;
    case Op::SLe: return llvm::CmpInst::ICMP_SLE;
    case Op::FEq: return llvm::CmpInst::FCMP_OEQ;
    case Op::FLt: return llvm::CmpInst::FCMP_OLT;
    case Op::FLe: return llvm::CmpInst::FCMP_OLE;
    default: return llvm::CmpInst::FCMP_UNO;
  }
}

}  // namespace

Val Code::op(Op op, Val a) {
  auto& builder = state_->builder;
  switch (op) {
    case Op::PopCount: return builder.CreateUnaryIntrinsic(Intrinsic::ctpop, a);
    case Op::LeadingZeros: return builder.CreateBinaryIntrinsic(Intrinsic::ctlz, a, builder.getFalse());
    case Op::TrailingZeros: return builder.CreateBinaryIntrinsic(Intrinsic::cttz, a, builder.getFalse());
    case Op::BitReverse: return builder.CreateUnaryIntrinsic(Intrinsic::bitreverse, a);
    case Op::FNeg: return builder.CreateFNeg(a);
    case Op::FAbs: return builder.CreateUnaryIntrinsic(Intrinsic::fabs, a);
    case Op::Sqrt: return builder.CreateUnaryIntrinsic(Intrinsic::sqrt, a);
    case Op::InverseSqrt: return builder.CreateFDiv(llvm::ConstantFP::get(a->getType(), 1), this->op(Op::Sqrt, a));
    case Op::Floor: return builder.CreateUnaryIntrinsic(Intrinsic::floor, a);
    case Op::Ceil: return builder.CreateUnaryIntrinsic(Intrinsic::ceil, a);
    case Op::Trunc: return builder.CreateUnaryIntrinsic(Intrinsic::trunc, a);
    default: return builder.CreateUnaryIntrinsic(Intrinsic::roundeven, a);
  }
}

Val Code::op(Op op, Val a, Operand second) {
  auto& builder = state_->builder;
  Val b = beside(a, second);
  if (op >= Op::UDiv && op <= Op::SRem) return divide(*this, op, a, b);
  if (op >= Op::Shl && op <= Op::AShr) b = both(b, a->getType()->getScalarSizeInBits() - 1);
  widen(*this, {&a, &b});
  switch (op) {
    case Op::Add: return builder.CreateAdd(a, b);
    case Op::Sub: return builder.CreateSub(a, b);
    case Op::Mul: return builder.CreateMul(a, b);
    case Op::UMulHigh:
    case Op::SMulHigh: return multiplyHigh(*state_, op == Op::SMulHigh, a, b);
    case Op::And: return builder.CreateAnd(a, b);
    case Op::Or: return builder.CreateOr(a, b);
    case Op::Xor: return builder.CreateXor(a, b);
    case Op::Shl: return builder.CreateShl(a, b);
    case Op::LShr: return builder.CreateLShr(a, b);
    case Op::AShr: return builder.CreateAShr(a, b);
    case Op::UMin: return builder.CreateBinaryIntrinsic(Intrinsic::umin, a, b);
    case Op::UMax: return builder.CreateBinaryIntrinsic(Intrinsic::umax, a, b);
    case Op::SMin: return builder.CreateBinaryIntrinsic(Intrinsic::smin, a, b);
    case Op::SMax: return builder.CreateBinaryIntrinsic(Intrinsic::smax, a, b);
    case Op::FAdd: return builder.CreateFAdd(a, b);
    case Op::FSub: return builder.CreateFSub(a, b);
    case Op::FMul: return builder.CreateFMul(a, b);
    case Op::FDiv: return builder.CreateFDiv(a, b);
    case Op::FMin: return builder.CreateSelect(builder.CreateFCmpOLT(a, b), a, b);
    case Op::FMax: return builder.CreateSelect(builder.CreateFCmpOGT(a, b), a, b);
    default: return state_->toMask(builder.CreateCmp(predicateOf(op), a, b));
  }
}

Val Code::subtractOrZero(Val a, Operand second) {
  Val b = beside(a, second);
  widen(*this, {&a, &b});
  return state_->builder.CreateBinaryIntrinsic(Intrinsic::usub_sat, a, b);
}

Val Code::chooseNumber(Op op, Val a, Val b) {
  widen(*this, {&a, &b});
  return state_->builder.CreateBinaryIntrinsic(op == Op::FMin ? Intrinsic::minnum : Intrinsic::maxnum, a, b);
}

Val Code::fma(Val a, Val b, Val c) {
  widen(*this, {&a, &b, &c});
  return state_->builder.CreateIntrinsic(Intrinsic::fmuladd, {a->getType()}, {a, b, c});
}

Val Code::select(Val condition, Val a, Operand second) {
  Val b = beside(a, second);
  a = splat(a, countOf(condition));
  widen(*this, {&a, &b});
  return state_->builder.CreateSelect(state_->toCondition(condition), a, b);
}

Val Code::convert(Op op, Type type, Val a) {
  auto& builder = state_->builder;
  llvm::Type* result = state_->typeOf({type, countOf(a)});
  switch (op) {
    case Op::ZExt: return builder.CreateZExt(a, result);
    case Op::SExt: return builder.CreateSExt(a, result);
    case Op::Narrow: return builder.CreateTrunc(a, result);
    case Op::FConvert: return builder.CreateFPCast(a, result);
    case Op::FToU:
    case Op::FToS: {
      // LLVM folds a constant that is out of range to poison. Even frozen, that ends up as an undefined register, which
      // can hold one value when an index is checked and another when it is used. So it must not see the number.
      Val hidden = builder.CreateArithmeticFence(a, a->getType());
      return builder.CreateFreeze(op == Op::FToU ? builder.CreateFPToUI(hidden, result)
                                                 : builder.CreateFPToSI(hidden, result));
    }
    case Op::UToF: return builder.CreateUIToFP(a, result);
    case Op::SToF: return builder.CreateSIToFP(a, result);
    default: return builder.CreateBitCast(a, result);
  }
}

Val Code::resize(Val a, Type type) { return state_->builder.CreateSExtOrTrunc(a, state_->typeOf({type, countOf(a)})); }

Val Code::fromHalf(Val bits) {
  auto& builder = state_->builder;
  return convert(Op::FConvert, Type::F32,
                 builder.CreateBitCast(bits, bits->getType()->getWithNewType(builder.getHalfTy())));
}

Val Code::toHalf(Val number) {
  auto& builder = state_->builder;
  return convert(Op::Bitcast, Type::F16,
                 builder.CreateFPTrunc(number, number->getType()->getWithNewType(builder.getHalfTy())));
}

}  // namespace scoria::compiler
