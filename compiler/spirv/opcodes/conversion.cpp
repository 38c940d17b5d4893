// Conversions between numeric types and pointers.
#include "compiler/maths/float_bits.hpp"
#include "compiler/spirv/opcodes/families.hpp"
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

void convertBy(Translator& translator, const Instruction& instruction, ir::Op op) {
  convertEach(translator, instruction, [op](Expr x, ir::Type type) { return x.convert(op, type); });
}

void convertFloat(Translator& translator, const Instruction& instruction) {
  const auto decorated = translator.module().decoration(instruction.result(), spv::Decoration::FPRoundingMode);
  const bool toZero =
      decorated ? *decorated == static_cast<uint32_t>(spv::FPRoundingMode::RTZ) : translator.resources().roundToZero;
  convertEach(translator, instruction, [toZero](Expr x, ir::Type type) {
    const bool narrows = ir::bitWidth(type) < ir::bitWidth(x.type());
    return toZero && narrows ? maths::narrowTowardZero(x, type) : x.convert(ir::Op::FConvert, type);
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
    case OpConvertFToU: convertBy(translator, instruction, ir::Op::FToU); break;
    case OpConvertFToS: convertBy(translator, instruction, ir::Op::FToS); break;
    case OpConvertUToF: convertBy(translator, instruction, ir::Op::UToF); break;
    case OpConvertSToF: convertBy(translator, instruction, ir::Op::SToF); break;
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
