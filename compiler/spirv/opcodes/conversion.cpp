// Conversions between numeric types and pointers.
#include <cmath>

#include "compiler/maths/float_bits.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/float_modes.hpp"
#include "compiler/spirv/opcodes/regroup.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;

ir::Type resultScalar(Translator& translator, const Instruction& instruction) {
  const Type& type = translator.resultType(instruction);
  return type.isPhysicalPointer() ? ir::Type::I64 : type.scalar;
}

template <class Convert>
void convertEach(Translator& translator, const Instruction& instruction, Convert convert) {
  const Object source = translator.operand(instruction, 0);
  const ir::Type type = resultScalar(translator, instruction);
  translator.defineEach(instruction, [&](size_t i) { return convert(source[i], type); });
}

// SPIR-V leaves a number that does not fit undefined, and x86 gives other bits for it at each CPU level. Like GPUs,
// this gives the nearest integer that fits, and zero for a NaN.
Expr saturatedInteger(Expr number, ir::Type type, bool isSigned) {
  Expr x = number.type() == ir::Type::F16 ? number.convert(ir::Op::FConvert, ir::Type::F32) : number;
  const int valueBits = static_cast<int>(ir::bitWidth(type)) - (isSigned ? 1 : 0);
  const double limit = std::ldexp(1.0, valueBits);
  x = isSigned ? max(select(isNan(x), 0, x), -limit) : max(x, 0);
  if (ir::bitWidth(type) < 32) return min(x, limit - 1).convert(ir::Op::FToS, ir::Type::I32).zext(type);
  // The largest integer may be no float, so it is chosen after the conversion.
  return select(x < limit, x.convert(isSigned ? ir::Op::FToS : ir::Op::FToU, type),
                ir::allOnes(type) >> (isSigned ? 1 : 0));
}

void convertToInteger(Translator& translator, const Instruction& instruction, bool isSigned) {
  convertEach(translator, instruction, [=](Expr x, ir::Type type) { return saturatedInteger(x, type, isSigned); });
}

void convertInteger(Translator& translator, const Instruction& instruction, ir::Op op) {
  convertEach(translator, instruction, [&](Expr x, ir::Type type) {
    const bool widens = translator.resources().roundToZero && type == ir::Type::F16;
    return finalValue(translator, x.convert(op, widens ? ir::Type::F32 : type), type);
  });
}

// The FPRoundingMode decoration overrides the execution mode.
void convertFloat(Translator& translator, const Instruction& instruction) {
  const auto rounding = translator.module().decoration(instruction.result(), spv::Decoration::FPRoundingMode);
  convertEach(translator, instruction, [&](Expr operand, ir::Type type) {
    const Expr x = flushedIfAsked(translator, operand);
    if (!rounding || type != ir::Type::F16) return finalValue(translator, x, type);
    const bool toZero = *rounding == static_cast<uint32_t>(spv::FPRoundingMode::RTZ);
    return flushedIfAsked(translator, toZero ? maths::narrowTowardZero(x, type) : maths::nearestHalf(x));
  });
}

void bitcast(Translator& translator, const Instruction& instruction) {
  const Object source = translator.operand(instruction, 0);
  const ir::Type type = resultScalar(translator, instruction);
  if (type == ir::Type::Void) instruction.reject("casts to a pointer that is not a device address");
  translator.define(instruction, regroupBits(translator.builder(), source.scalars, type));
}

}  // namespace

bool translateConversion(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case OpConvertFToU: convertToInteger(translator, instruction, false); break;
    case OpConvertFToS: convertToInteger(translator, instruction, true); break;
    case OpConvertUToF: convertInteger(translator, instruction, ir::Op::UToF); break;
    case OpConvertSToF: convertInteger(translator, instruction, ir::Op::SToF); break;
    case OpUConvert:
    case OpConvertPtrToU:
    case OpConvertUToPtr:
      convertEach(translator, instruction, [](Expr x, ir::Type type) { return x.zext(type); });
      break;
    case OpSConvert: convertEach(translator, instruction, [](Expr x, ir::Type type) { return x.sext(type); }); break;
    case OpFConvert: convertFloat(translator, instruction); break;
    case OpQuantizeToF16:
      convertEach(translator, instruction, [](Expr x, ir::Type type) {
        return maths::flushDenormal(x.convert(ir::Op::FConvert, ir::Type::F16)).convert(ir::Op::FConvert, type);
      });
      break;
    case OpBitcast: bitcast(translator, instruction); break;
    default: return false;
  }
  return true;
}

}  // namespace scoria::compiler::spirv
