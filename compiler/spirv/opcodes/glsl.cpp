// The functions of GLSL.std.450 that work component by component.
#include "compiler/spirv/opcodes/glsl.hpp"

#include <numbers>

#include "compiler/maths/elementary.hpp"
#include "compiler/maths/float_bits.hpp"
#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/formula.hpp"
#include "compiler/spirv/storage/transfer.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr double kDegreesInRadian = 180 / std::numbers::pi;

Expr numberMin(Expr a, Expr b) { return select(isNan(b), a, min(a, b)); }
Expr numberMax(Expr a, Expr b) { return select(isNan(b), a, max(a, b)); }
Expr signOf(Expr x) { return select(x > 0, 1, select(x < 0, -1, select(isNan(x), 0, x))); }  // never a NaN
Expr lowestBit(Expr x) { return select(eq(x, 0), -1, x.apply(ir::Op::TrailingZeros)); }
Expr highestBit(Expr x) { return (ir::bitWidth(x.type()) - 1) - x.apply(ir::Op::LeadingZeros); }

Expr smoothStep(Arguments x) {
  const Expr t = clamp((x[2] - x[0]) / (x[1] - x[0]), 0, 1);
  return t * t * (3 - 2 * t);
}

// Equal numbers differ at most in the sign of a zero. A NaN gives the other operand.
Expr orderedMin(Expr a, Expr b) { return select(eq(a, b), (a.bits() | b.bits()).asFloat(), numberMin(a, b)); }
Expr orderedMax(Expr a, Expr b) { return select(eq(a, b), (a.bits() & b.bits()).asFloat(), numberMax(a, b)); }

// For where -0 has to count as less than +0.
Formula orderedFormula(uint32_t function) {
  // clang-format off
  switch (function) {
    case GLSLstd450FMin: case GLSLstd450NMin: return [](Arguments x) { return orderedMin(x[0], x[1]); };
    case GLSLstd450FMax: case GLSLstd450NMax: return [](Arguments x) { return orderedMax(x[0], x[1]); };
    case GLSLstd450FClamp: case GLSLstd450NClamp:
      return [](Arguments x) { return orderedMin(orderedMax(x[0], x[1]), x[2]); };
    default: return nullptr;
  }
  // clang-format on
}

Formula glslFormula(uint32_t function) {
  // clang-format off
  switch (function) {
    case GLSLstd450Round: case GLSLstd450RoundEven: return [](Arguments x) { return x[0].apply(ir::Op::RoundEven); };
    case GLSLstd450Trunc: return [](Arguments x) { return x[0].apply(ir::Op::Trunc); };
    case GLSLstd450Floor: return [](Arguments x) { return floor(x[0]); };
    case GLSLstd450Ceil: return [](Arguments x) { return x[0].apply(ir::Op::Ceil); };
    case GLSLstd450Fract: return [](Arguments x) { return x[0] - floor(x[0]); };
    case GLSLstd450FAbs: case GLSLstd450SAbs: return [](Arguments x) { return abs(x[0]); };
    case GLSLstd450FSign: return [](Arguments x) { return signOf(x[0]); };
    case GLSLstd450SSign: return [](Arguments x) { return clamp(x[0], -1, 1); };
    case GLSLstd450Radians: return [](Arguments x) { return x[0] * (1 / kDegreesInRadian); };
    case GLSLstd450Degrees: return [](Arguments x) { return x[0] * kDegreesInRadian; };
    case GLSLstd450Sqrt: return [](Arguments x) { return sqrt(x[0]); };
    case GLSLstd450InverseSqrt: return [](Arguments x) { return x[0].apply(ir::Op::InverseSqrt); };
    case GLSLstd450FMin: case GLSLstd450SMin: return [](Arguments x) { return min(x[0], x[1]); };
    case GLSLstd450FMax: case GLSLstd450SMax: return [](Arguments x) { return max(x[0], x[1]); };
    case GLSLstd450FClamp: case GLSLstd450SClamp: return [](Arguments x) { return clamp(x[0], x[1], x[2]); };
    case GLSLstd450UMin: return [](Arguments x) { return umin(x[0], x[1]); };
    case GLSLstd450UMax: return [](Arguments x) { return umax(x[0], x[1]); };
    case GLSLstd450UClamp: return [](Arguments x) { return umin(umax(x[0], x[1]), x[2]); };
    case GLSLstd450NMin: return [](Arguments x) { return numberMin(x[0], x[1]); };
    case GLSLstd450NMax: return [](Arguments x) { return numberMax(x[0], x[1]); };
    case GLSLstd450NClamp: return [](Arguments x) { return numberMin(numberMax(x[0], x[1]), x[2]); };
    case GLSLstd450FMix: return [](Arguments x) { return x[0] * (1 - x[2]) + x[1] * x[2]; };
    case GLSLstd450Step: return [](Arguments x) { return select(x[1] < x[0], 0, x[0].like(1)); };
    case GLSLstd450SmoothStep: return smoothStep;
    case GLSLstd450Fma: return [](Arguments x) { return fma(x[0], x[1], x[2]); };
    case GLSLstd450Ldexp: return [](Arguments x) { return ldexp(x[0], x[1]); };
    case GLSLstd450FindILsb: return [](Arguments x) { return lowestBit(x[0]); };
    case GLSLstd450FindUMsb: return [](Arguments x) { return highestBit(x[0]); };
    case GLSLstd450FindSMsb: return [](Arguments x) { return highestBit(select(x[0] < 0, ~x[0], x[0])); };
    default: return nullptr;
  }
  // clang-format on
}

template <Expr (*function)(Expr)>
Expr ofFirst(Arguments x) {
  return function(x[0]);
}

// These exist for 16 and 32 bits, and are computed in 32.
Formula elementaryFormula(uint32_t function) {
  switch (function) {
    case GLSLstd450Sin: return ofFirst<maths::sin>;
    case GLSLstd450Cos: return ofFirst<maths::cos>;
    case GLSLstd450Tan: return ofFirst<maths::tan>;
    case GLSLstd450Asin: return ofFirst<maths::asin>;
    case GLSLstd450Acos: return ofFirst<maths::acos>;
    case GLSLstd450Atan: return ofFirst<maths::atan>;
    case GLSLstd450Sinh: return ofFirst<maths::sinh>;
    case GLSLstd450Cosh: return ofFirst<maths::cosh>;
    case GLSLstd450Tanh: return ofFirst<maths::tanh>;
    case GLSLstd450Asinh: return ofFirst<maths::asinh>;
    case GLSLstd450Acosh: return ofFirst<maths::acosh>;
    case GLSLstd450Atanh: return ofFirst<maths::atanh>;
    case GLSLstd450Exp: return ofFirst<maths::exp>;
    case GLSLstd450Log: return ofFirst<maths::log>;
    case GLSLstd450Exp2: return ofFirst<maths::exp2>;
    case GLSLstd450Log2: return ofFirst<maths::log2>;
    case GLSLstd450Atan2: return [](Arguments x) { return maths::atan2(x[0], x[1]); };
    case GLSLstd450Pow: return [](Arguments x) { return maths::pow(x[0], x[1]); };
    default: return nullptr;
  }
}

// Modf and Frexp have two results: a struct of both, or the first with the second stored through a pointer.
void defineSplit(Translator& translator, const Instruction& instruction, maths::Split (*split)(Expr)) {
  const Object x = translator.operand(instruction, 0);
  const bool stores = instruction.size() > 1;
  const Pointer pointer = stores ? translator.pointer(instruction.id(1)) : Pointer{};
  const Type& secondType = stores ? *pointer.pointee : *partOf(translator.resultType(instruction), 1).type;
  Scalars first;
  Scalars second;
  for (size_t i = 0; i < x.size(); ++i) {
    const maths::Split parts = split(flushedIfAsked(translator, x[i]));
    first.push_back(parts.first);
    second.push_back(parts.second.isFloat() ? parts.second : parts.second.sext(secondType.scalar));
  }
  if (stores) {
    storeValue(translator, pointer, translator.makeObject(secondType, second));
  } else {
    first.insert(first.end(), second.begin(), second.end());
  }
  translator.define(instruction, first);
}

}  // namespace

bool translateGlsl(Translator& translator, const Instruction& instruction) {
  if (instruction.op() != spv::Op::OpExtInst) return false;
  if (translator.module().instructionSet(instruction.id(0)) != InstructionSet::Glsl) return false;
  const uint32_t function = instruction.literal(1);
  const Instruction call = instruction.dropOperands(2);

  if (const Formula ordered = mustOrderZeros(translator, instruction) ? orderedFormula(function) : nullptr) {
    defineComponentwise(translator, call, ordered);
  } else if (const Formula formula = glslFormula(function)) {
    defineComponentwise(translator, call, formula);
  } else if (const Formula elementary = elementaryFormula(function)) {
    defineComponentwise(translator, call, [&](Arguments x) {
      const auto single = [](Expr value) { return value.convert(ir::Op::FConvert, ir::Type::F32); };
      return elementary({single(x[0]), single(x[1])});
    });
  } else if (function == GLSLstd450Modf || function == GLSLstd450ModfStruct) {
    defineSplit(translator, call, maths::modf);
  } else if (function == GLSLstd450Frexp || function == GLSLstd450FrexpStruct) {
    defineSplit(translator, call, maths::frexp);
  } else {
    return translateGlslGeometry(translator, call, function) || translateGlslPacking(translator, call, function);
  }
  return true;
}

}  // namespace scoria::compiler::spirv
