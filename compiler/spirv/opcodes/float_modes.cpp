#include "compiler/spirv/opcodes/float_modes.hpp"

#include "compiler/maths/float_bits.hpp"

namespace scoria::compiler::spirv {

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

bool allowsFusing(uint64_t fastMathMode) {
  return (fastMathMode & static_cast<uint64_t>(spv::FPFastMathModeMask::AllowContract)) != 0;
}

bool mustBeExact(Translator& translator, const Instruction& instruction) {
  const Id result = instruction.result();
  if (translator.isExact() || result == Id::None) return translator.isExact();
  const std::optional<uint32_t> mode = translator.module().decoration(result, spv::Decoration::FPFastMathMode);
  return mode ? !allowsFusing(*mode) : translator.module().has(result, spv::Decoration::NoContraction);
}

}  // namespace scoria::compiler::spirv
