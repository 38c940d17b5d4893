#include "compiler/spirv/strict/undefined.hpp"

#include <cmath>

#include "compiler/ir/taint.hpp"
#include "compiler/spirv/opcodes/formula.hpp"
#include "compiler/spirv/opcodes/glsl.hpp"
#include "memory/shadow/unset_pattern.hpp"

namespace scoria::compiler::spirv {
namespace {

using enum spv::Op;
using enum TaintSource;

// `isBroken` takes one component of each operand.
struct Rule {
  TaintSource source;
  Formula isBroken;
};

Expr hasZeroDivisor(Arguments x) { return eq(x[1], 0); }

Expr overflowsDivision(Arguments x) { return eq(x[0], ir::allOnes(x[0].type()) / 2 + 1) & eq(x[1], -1); }

template <size_t kOffset>
Expr overrunsInteger(Arguments x) {
  return ~ule(x[kOffset].zext(ir::Type::I64) + x[kOffset + 1].zext(ir::Type::I64), ir::bitWidth(x[0].type()));
}

std::vector<Rule> coreRules(spv::Op op) {
  switch (op) {
    case OpUDiv:
    case OpUMod:
    case OpFRem:
    case OpFMod: return {{DivisionByZero, hasZeroDivisor}};
    case OpSDiv:
    case OpSRem:
    case OpSMod: return {{DivisionByZero, hasZeroDivisor}, {DivisionOverflow, overflowsDivision}};
    case OpShiftLeftLogical:
    case OpShiftRightLogical:
    case OpShiftRightArithmetic:
      return {{OversizedShift, [](Arguments x) { return ~ult(x[1], ir::bitWidth(x[0].type())); }}};
    case OpBitFieldInsert: return {{OversizedBitField, overrunsInteger<2>}};
    case OpBitFieldUExtract:
    case OpBitFieldSExtract: return {{OversizedBitField, overrunsInteger<1>}};
    default: return {};
  }
}

// The set also leaves undefined the poles of the logarithms, of InverseSqrt and of Atanh, and a SmoothStep whose edges
// are reversed. Devices agree on all of those, and shaders rely on it.
std::vector<Rule> glslRules(uint32_t function) {
  switch (function) {
    case GLSLstd450Sqrt:
    case GLSLstd450InverseSqrt:
    case GLSLstd450Log:
    case GLSLstd450Log2: return {{OutsideDomain, [](Arguments x) { return x[0] < 0; }}};
    case GLSLstd450Pow: return {{OutsideDomain, [](Arguments x) { return (x[0] < 0) | (eq(x[0], 0) & (x[1] <= 0)); }}};
    case GLSLstd450Asin:
    case GLSLstd450Acos:
    case GLSLstd450Atanh: return {{OutsideDomain, [](Arguments x) { return abs(x[0]) > 1; }}};
    case GLSLstd450Acosh: return {{OutsideDomain, [](Arguments x) { return x[0] < 1; }}};
    case GLSLstd450Atan2: return {{OutsideDomain, [](Arguments x) { return eq(x[0], 0) & eq(x[1], 0); }}};
    case GLSLstd450FClamp:
    case GLSLstd450NClamp:
    case GLSLstd450SClamp: return {{EmptyClamp, [](Arguments x) { return x[2] < x[1]; }}};
    case GLSLstd450UClamp: return {{EmptyClamp, [](Arguments x) { return ult(x[2], x[1]); }}};
    default: return {};
  }
}

// The `uninit` check has reported the load of such a value, and one mistake should give one report. Arithmetic keeps
// the bits of a NaN, but may set its sign and make it quiet.
Expr comesFromUnsetMemory(Translator& translator, Expr value) {
  const uint32_t width = ir::bitWidth(value.type());
  if (!translator.options().checks.uninit || width < 32) return translator.expr(translator.builder().boolean(false));
  constexpr uint32_t kAlwaysSet = memory::unsetWord(0);
  const Expr word = ((value.isFloat() ? value.bits() : value) >> (width - 32)).zext(ir::Type::I32);
  return eq(word & (value.isFloat() ? kAlwaysSet : kAlwaysSet | memory::kUnsetPrefixMask), kAlwaysSet);
}

template <class Condition>
void taintEach(Translator& translator, const Instruction& instruction, TaintSource source, Condition condition) {
  const Object result = translator.object(instruction.result());
  translator.defineEach(instruction,
                        [&](size_t i) { return ir::taintIf(translator.builder(), result[i], condition(i), source); });
}

void applyRules(Translator& translator, const Instruction& instruction, const std::vector<Rule>& rules) {
  for (const Rule& rule : rules) {
    taintEach(translator, instruction, rule.source, [&](size_t i) {
      std::array<Expr, 4> arguments;
      for (size_t k = 0; k < std::min(instruction.size(), arguments.size()); ++k) {
        const Object operand = translator.operand(instruction, k);
        arguments[k] = operand[operand.size() == 1 ? 0 : i];
      }
      Expr isBroken = rule.isBroken(arguments);
      for (const Expr argument : std::span(arguments).first(std::min(instruction.size(), arguments.size())))
        isBroken = isBroken & ~comesFromUnsetMemory(translator, argument);
      return isBroken;
    });
  }
}

void taintConversion(Translator& translator, const Instruction& instruction) {
  const bool isSigned = instruction.op() == OpConvertFToS;
  const auto valueBits = static_cast<int>(ir::bitWidth(translator.resultType(instruction).scalar)) - (isSigned ? 1 : 0);
  const double limit = std::ldexp(1.0, valueBits);
  taintEach(translator, instruction, ConversionOverflow, [&](size_t i) {
    const Expr given = translator.operand(instruction, 0)[i];
    const Expr whole = given.convert(ir::Op::FConvert, std::max(given.type(), ir::Type::F32)).apply(ir::Op::Trunc);
    return ~((whole >= (isSigned ? -limit : 0)) & (whole < limit)) & ~comesFromUnsetMemory(translator, given);
  });
}

void taintComponentIndex(Translator& translator, const Instruction& instruction) {
  const Expr index = translator.operand(instruction, instruction.size() - 1)[0];
  const Expr isOutside = ~ult(index, translator.operand(instruction, 0).size());
  taintEach(translator, instruction, BadComponent, [&](size_t) { return isOutside; });
}

bool takesDerivative(spv::Op op) {
  return (op >= OpDPdx && op <= OpFwidthCoarse) || op == OpImageSampleImplicitLod ||
         op == OpImageSampleDrefImplicitLod || op == OpImageSampleProjImplicitLod ||
         op == OpImageSampleProjDrefImplicitLod || op == OpImageQueryLod;
}

Expr activeLanes(ir::Builder& builder) {
  return {builder, builder.effect(ir::Op::Ballot, ir::Type::I64, std::array{builder.boolean(true)})};
}

// A quad begins with all four of its invocations, helpers included.
void taintDerivative(Translator& translator, const Instruction& instruction) {
  constexpr uint32_t kWholeQuad = 0xF;
  ir::Builder& builder = translator.builder();
  const Expr first = translator.expr(builder.builtin(ir::Builtin::Lane)) & ~3U;
  const Expr isBroken = ne(activeLanes(builder) >> first.zext(ir::Type::I64) & kWholeQuad, kWholeQuad);
  taintEach(translator, instruction, BrokenQuad, [&](size_t) { return isBroken; });
}

}  // namespace

Expr isMissingLane(Expr lane) {
  constexpr uint32_t kBallotBits = 64;
  const Expr isActive = ne(activeLanes(lane.builder()) >> lane.zext(ir::Type::I64) & 1, 0);
  return ~(isActive & ult(lane, kBallotBits));
}

void taintUndefinedResult(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op == OpExtInst && translator.module().instructionSet(instruction.id(0)) == InstructionSet::Glsl) {
    applyRules(translator, instruction.dropOperands(2), glslRules(instruction.literal(1)));
  } else if (op == OpConvertFToS || op == OpConvertFToU) {
    taintConversion(translator, instruction);
  } else if (op == OpVectorExtractDynamic || op == OpVectorInsertDynamic) {
    taintComponentIndex(translator, instruction);
  } else if (takesDerivative(op)) {
    taintDerivative(translator, instruction);
  } else {
    applyRules(translator, instruction, coreRules(op));
  }
}

}  // namespace scoria::compiler::spirv
