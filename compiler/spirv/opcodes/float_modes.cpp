#include "compiler/spirv/opcodes/float_modes.hpp"

#include "compiler/maths/float_bits.hpp"

namespace scoria::compiler::spirv {
namespace {

bool fastMathAllows(Translator& translator, Id result, spv::FPFastMathModeMask what) {
  const std::optional<uint32_t> own = translator.module().decoration(result, spv::Decoration::FPFastMathMode);
  return (own.value_or(translator.fastMathDefault()) & static_cast<uint32_t>(what)) != 0;
}

}  // namespace

Expr workingValue(Translator& translator, Expr operand) {
  const Expr value = flushedIfAsked(translator, operand);
  const bool widens = translator.resources().roundToZero && value.type() == ir::Type::F16;
  return widens ? value.convert(ir::Op::FConvert, ir::Type::F32) : value;
}

Expr finalValue(Translator& translator, Expr result, ir::Type type) {
  if (!result.isFloat() || !ir::isFloat(type)) return result;
  const bool truncates = translator.resources().roundToZero && ir::bitWidth(type) < ir::bitWidth(result.type());
  return flushedIfAsked(translator,
                        truncates ? maths::narrowTowardZero(result, type) : result.convert(ir::Op::FConvert, type));
}

Expr flushedIfAsked(Translator& translator, Expr value) {
  return translator.resources().flushDenormals && value.isFloat() ? maths::flushDenormal(value) : value;
}

bool mustBeExact(Translator& translator, const Instruction& instruction) {
  const Id result = instruction.result();
  if (translator.isExact() || result == Id::None) return translator.isExact();
  return translator.module().has(result, spv::Decoration::NoContraction) ||
         !fastMathAllows(translator, result, spv::FPFastMathModeMask::AllowContract);
}

bool mustOrderZeros(Translator& translator, const Instruction& instruction) {
  return !fastMathAllows(translator, instruction.result(), spv::FPFastMathModeMask::NSZ);
}

}  // namespace scoria::compiler::spirv
