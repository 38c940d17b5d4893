// The functions of GLSL.std.450 that pack a vector into one scalar, and back.
#include <algorithm>

#include "compiler/spirv/opcodes/float_modes.hpp"
#include "compiler/spirv/opcodes/glsl.hpp"
#include "compiler/spirv/opcodes/regroup.hpp"

namespace scoria::compiler::spirv {
namespace {

enum class Encoding : uint8_t { Bits, Half, Unorm, Snorm };

struct Packing {
  uint32_t pack;
  uint32_t unpack;
  ir::Type field;
  Encoding encoding;

  double scale() const { return static_cast<double>(ir::allOnes(field) >> (encoding == Encoding::Snorm ? 1 : 0)); }
};

constexpr Packing kPackings[] = {
    {GLSLstd450PackSnorm4x8, GLSLstd450UnpackSnorm4x8, ir::Type::I8, Encoding::Snorm},
    {GLSLstd450PackUnorm4x8, GLSLstd450UnpackUnorm4x8, ir::Type::I8, Encoding::Unorm},
    {GLSLstd450PackSnorm2x16, GLSLstd450UnpackSnorm2x16, ir::Type::I16, Encoding::Snorm},
    {GLSLstd450PackUnorm2x16, GLSLstd450UnpackUnorm2x16, ir::Type::I16, Encoding::Unorm},
    {GLSLstd450PackHalf2x16, GLSLstd450UnpackHalf2x16, ir::Type::F16, Encoding::Half},
    {GLSLstd450PackDouble2x32, GLSLstd450UnpackDouble2x32, ir::Type::I32, Encoding::Bits},
};

Expr encodeField(const Packing& packing, Expr x) {
  if (packing.encoding == Encoding::Bits) return x;
  if (packing.encoding == Encoding::Half) return x.convert(ir::Op::FConvert, packing.field);
  const Expr scaled = clamp(x, packing.encoding == Encoding::Snorm ? -1 : 0, 1) * packing.scale();
  return scaled.apply(ir::Op::RoundEven).convert(ir::Op::FToS, ir::Type::I32).zext(packing.field);
}

Expr decodeField(const Packing& packing, Expr field) {
  if (packing.encoding == Encoding::Bits) return field;
  if (packing.encoding == Encoding::Half) return field.convert(ir::Op::FConvert, ir::Type::F32);
  const bool isSigned = packing.encoding == Encoding::Snorm;
  const Expr whole = isSigned ? field.sext(ir::Type::I32) : field.zext(ir::Type::I32);
  const Expr value = whole.convert(ir::Op::SToF, ir::Type::F32) / packing.scale();
  return isSigned ? max(value, -1) : value;
}

}  // namespace

bool translateGlslPacking(Translator& translator, const Instruction& instruction, uint32_t function) {
  const Packing* packing = std::ranges::find_if(
      kPackings, [&](const Packing& row) { return row.pack == function || row.unpack == function; });
  if (packing == std::end(kPackings)) return false;

  const Object x = translator.operand(instruction, 0);
  Scalars scalars;
  if (function == packing->pack) {
    for (size_t i = 0; i < x.size(); ++i) scalars.push_back(encodeField(*packing, x[i]));
    scalars = regroupBits(translator.builder(), scalars, translator.resultType(instruction).scalar);
  } else {
    scalars = regroupBits(translator.builder(), x.scalars, packing->field);
    for (ir::Value& field : scalars) field = decodeField(*packing, flushedIfAsked(translator, translator.expr(field)));
  }
  translator.define(instruction, scalars);
  return true;
}

}  // namespace scoria::compiler::spirv
